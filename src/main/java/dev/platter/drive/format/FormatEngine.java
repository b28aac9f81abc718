package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.drive.store.StateStore;
import dev.platter.runtime.Ticker;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Starts the jobs that sweep a drive's medium. Each method begins one, or refuses it with nothing
 * destroyed. Its {@code onEnd} runs once, on the job's thread.
 */
public final class FormatEngine {
  private final StateStore store;
  private final Medium medium;
  private final Ticker ticker;
  private final Duration formatTime;
  private final Runnable onStart;
  private volatile FormatJob.ProgressHook progressHook =
      progress -> FormatJob.ProgressHook.Verdict.GO_ON;
  private volatile @Nullable FormatJob latestJob;

  /** {@code onStart} ends whatever cannot go on beside a job. */
  public FormatEngine(
      StateStore store, Medium medium, Ticker ticker, FormatTime time, Runnable onStart) {
    this.store = store;
    this.medium = medium;
    this.ticker = ticker;
    this.onStart = onStart;
    formatTime = time.toFormat(store.model(), medium.image().size());
  }

  /** The minimum duration of a format. */
  public Duration formatTime() {
    return formatTime;
  }

  public void setProgressHook(FormatJob.ProgressHook next) {
    progressHook = next;
  }

  public FormatJob format(FormatPlan plan, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    return start(new FormatOperation(store, medium, plan), onEnd);
  }

  /** It also takes up an operation that was cut short. */
  public FormatJob sanitize(SanitizeRecord erasure, Consumer<FormatJob.Outcome> onEnd)
      throws DriveException {
    return start(new SanitizeOperation(store, medium, erasure), onEnd);
  }

  public void exitSanitizeFailure(boolean keepsZones) throws DriveException {
    SanitizeOperation.abandon(store, medium, keepsZones);
  }

  /** The removal of a head, or {@link Heads#RESTORATION}, for {@link #start}. */
  public Depopulation planDepopulation(int change, long blocks) {
    return new Depopulation(store, medium, change, blocks);
  }

  /** What one head holds. */
  public long blocksOfAHead() {
    return Depopulation.bytesUnder(1, store.model(), store.state())
        / store.state().capacity().blockSize();
  }

  public FormatJob start(Sweep sweep, Consumer<FormatJob.Outcome> onEnd) throws DriveException {
    medium.atomicJournal().dropLeftover();
    sweep.begin();
    onStart.run();
    FormatJob job =
        new FormatJob(
            medium.image(), sweep, progressHook, ticker, sweep.passTime(formatTime), onEnd);
    latestJob = job;
    job.start();
    return job;
  }

  /** Returns once no job runs. */
  public void cancel() {
    FormatJob job = latestJob;
    if (job != null) {
      job.cancel();
    }
  }
}
