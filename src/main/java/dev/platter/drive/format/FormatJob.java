package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.image.FillPattern;
import dev.platter.image.Image;
import dev.platter.runtime.RateLimitedLog;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.event.Level;

/**
 * One job of the format engine. It sweeps the medium on a thread of its own, no faster than the
 * format time.
 */
public final class FormatJob {
  /** How a format ended. Anything but success leaves the drive format-corrupt. */
  public enum Outcome {
    SUCCEEDED,
    /** Succeeded, though a defect list that it should have used was unreadable. */
    SUCCEEDED_WITHOUT_A_LIST,
    /** Succeeded, but was to overwrite every sector, and one is unwritable. */
    SUCCEEDED_WITHOUT_A_SECTOR,
    OUT_OF_SPARES,
    FAILED,
    CANCELLED
  }

  /**
   * Lets a fault rule stall or fail a job at each step. It is asked again while it says to wait.
   */
  public interface ProgressHook {
    /** What the job does next. */
    enum Verdict {
      GO_ON,
      WAIT,
      FAIL
    }

    default void jobBegins() {}

    Verdict at(double progress);
  }

  private static final RateLimitedLog FAILURES = new RateLimitedLog(Level.ERROR);
  private static final int STEPS = 1024;
  // Bounds the time that a cancellation waits for.
  private static final long MAX_FILL_BYTES = 16 << 20;
  private static final Duration STALL_POLL = Duration.ofMillis(20);
  private static final Duration RECORD_INTERVAL = Duration.ofSeconds(1);

  private final Image image;
  private final Sweep sweep;
  private final ProgressHook progressHook;
  private final Ticker ticker;
  private final List<byte[]> passes;
  private final long patternBytes;
  private final int steps;
  private final int firstStep;
  private final long startNanos;
  private final Duration duration;
  private final Thread thread;
  private volatile double progress;
  private volatile boolean cancelled;
  private boolean sleeping;

  FormatJob(
      Image image,
      Sweep sweep,
      ProgressHook progressHook,
      Ticker ticker,
      Duration duration,
      Consumer<Outcome> onEnd) {
    this.image = image;
    this.sweep = sweep;
    this.progressHook = progressHook;
    this.ticker = ticker;
    this.duration = duration;
    passes = sweep.passes();
    patternBytes = sweep.patternBytes();
    steps = Math.max(1, passes.size()) * STEPS;
    firstStep = Math.min(sweep.stepsDone(), steps);
    progress = (double) firstStep / steps;
    startNanos = ticker.nanos();
    thread = new Thread(() -> onEnd.accept(run()), "format");
    thread.setDaemon(true);
  }

  /** The part done so far, from 0 to 1. */
  public double progress() {
    return progress;
  }

  /** Cuts the format short, and returns once its end has been reported. */
  public void cancel() {
    synchronized (this) {
      cancelled = true;
      // An interrupt at any other time would close the image's channel.
      if (sleeping) {
        thread.interrupt();
      }
    }
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void start() {
    thread.start();
  }

  private Outcome run() {
    try {
      progressHook.jobBegins();
      consultHook();
      takeSteps();
      return cancelled ? Outcome.CANCELLED : sweep.finish();
    } catch (IOException | DriveException | RuntimeException | Error e) {
      FAILURES.write(
          "a format or sanitize failed ("
              + e.getMessage()
              + "); the drive is unusable until one succeeds");
      sweep.recordFailure();
      return e instanceof DriveException failure
              && failure.reason() == DriveException.Reason.NO_SPARES
          ? Outcome.OUT_OF_SPARES
          : Outcome.FAILED;
    }
  }

  private void takeSteps() throws IOException, DriveException {
    long recordedNanos = startNanos;
    FillPattern pattern = null;
    int done = firstStep;
    while (done < steps && !cancelled) {
      if (!passes.isEmpty()) {
        if (pattern == null || done % STEPS == 0) {
          pattern = new FillPattern(passes.get(done / STEPS));
        }
        write(done % STEPS, pattern);
      }
      sleepUntil(
          startNanos + duration.multipliedBy(done + 1L - firstStep).dividedBy(STEPS).toNanos());
      if (cancelled) {
        break;
      }
      done++;
      // Each pass must reach the disk, or the next would just replace it in the page cache.
      if (done % STEPS == 0 && done < steps) {
        image.sync();
      }
      if (ticker.nanos() - recordedNanos >= RECORD_INTERVAL.toNanos()) {
        sweep.recordProgress(done);
        recordedNanos = ticker.nanos();
      }
      progress = (double) done / steps;
      consultHook();
    }
    if (cancelled) {
      sweep.recordProgress(done);
    }
  }

  private void write(int step, FillPattern pattern) throws IOException {
    long start = boundary(step);
    long end = boundary(step + 1);
    long fillEnd = Math.min(end, patternBytes);
    for (long at = start; at < fillEnd && !cancelled; at += MAX_FILL_BYTES) {
      image.stream(at, Math.min(fillEnd, at + MAX_FILL_BYTES), pattern);
    }
    // Space beyond a clipped capacity loses its old data too.
    image.zero(Math.max(start, fillEnd), end);
  }

  private void consultHook() throws IOException {
    while (!cancelled) {
      switch (progressHook.at(progress)) {
        case GO_ON -> {
          return;
        }
        case WAIT -> sleepUntil(ticker.nanos() + STALL_POLL.toNanos());
        case FAIL -> throw new IOException("by a fault rule");
      }
    }
  }

  private long boundary(int step) {
    return step == STEPS ? image.size() : (image.size() * step / STEPS) & -Image.HOLE_ALIGNMENT;
  }

  private void sleepUntil(long nanos) {
    synchronized (this) {
      if (cancelled) {
        return;
      }
      sleeping = true;
    }
    try {
      ticker.sleepUntil(nanos);
    } catch (InterruptedException e) {
      cancelled = true;
    }
    synchronized (this) {
      sleeping = false;
      Thread.interrupted();
    }
  }
}
