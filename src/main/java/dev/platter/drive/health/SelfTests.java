package dev.platter.drive.health;

import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.store.StateStore;
import dev.platter.input.BlockRange;
import dev.platter.model.Mechanics;
import dev.platter.model.Wear;
import dev.platter.model.Wear.TestKind;
import dev.platter.runtime.Ticker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The drive's self-tests. An extended one reads every block, and takes as long as a format. A short
 * one reads the first 64th of them and those that are pending, in at most two minutes. An extended
 * one ends at the first block that fails. They need no thread: the result is computed at the start,
 * and reported once the time has passed.
 */
public final class SelfTests {

  /** How a test ended. */
  public enum Result {
    PASSED,
    /** By the command for that. */
    ABORTED,
    /** By another command, which cannot run beside it. */
    PREEMPTED,
    /** By a task management function or a loss of power. */
    INTERRUPTED,
    READ_FAILURE,
    /** On no block. Only a model's past has such a test. */
    OTHER_FAILURE,
    RUNNING
  }

  /** One test; {@code lba} is that of a read failure, or else negative. */
  public record Run(TestKind kind, boolean foreground, Result result, long hour, long lba) {
    public Run {
      Objects.requireNonNull(kind);
      Objects.requireNonNull(result);
    }

    static Run of(Wear.PastTest past) {
      Result result =
          switch (past.result()) {
            case PASSED -> Result.PASSED;
            case ABORTED -> Result.ABORTED;
            case INTERRUPTED -> Result.INTERRUPTED;
            case FAILED -> past.lba() < 0 ? Result.OTHER_FAILURE : Result.READ_FAILURE;
          };
      return new Run(
          past.kind(),
          past.foreground(),
          result,
          past.hour(),
          result == Result.READ_FAILURE ? past.lba() : -1);
    }

    private Run endedAs(Result other) {
      return new Run(kind, foreground, other, hour, -1);
    }
  }

  private static final int SHORT_PART = 64;
  private static final Duration SHORT_TIME = Duration.ofMinutes(2);

  private final StateStore store;
  private final Health health;
  private final Ticker ticker;
  private final Duration sweepTime;
  private volatile @Nullable Run verdict;
  private long startNanos;
  private long wholeNanos;
  private long endNanos;

  public SelfTests(StateStore store, Health health, Ticker ticker, Duration sweepTime) {
    this.store = store;
    this.health = health;
    this.ticker = ticker;
    this.sweepTime = sweepTime;
    endNanos = ticker.nanos();
  }

  /** How long the drive says that a test may take: the model's figure, unless it takes longer. */
  public Duration statedDuration(TestKind kind) {
    Mechanics mechanics = store.model().mechanics();
    Duration stated =
        switch (kind) {
          case SHORT -> Duration.ofMinutes(mechanics.ratings().shortTestMinutes());
          case CONVEYANCE -> Duration.ofMinutes(mechanics.ratings().conveyanceTestMinutes());
          case EXTENDED, SELECTIVE ->
              mechanics.scaled(
                  Duration.ofSeconds(mechanics.ratings().extendedTestSeconds()),
                  store.state().bytes());
        };
    // A small drive's share may round to nothing, which would mean "not known".
    Duration least = Duration.ofSeconds(Math.min(1, mechanics.ratings().extendedTestSeconds()));
    return Collections.max(List.of(stated, duration(kind), least));
  }

  /** The first block that a test would fail on; negative for none. It logs nothing. */
  public long firstFailure(TestKind kind) {
    long blocks = store.capacity().blocks();
    Set<Long> pending = health.pendingDefects().keySet();
    long end = kind == TestKind.EXTENDED ? blocks : blocks / SHORT_PART + 1;
    return LongStream.concat(
            firstUnreadable(0, end),
            pending.stream()
                .mapToLong(Long::longValue)
                .filter(lba -> lba < blocks && store.defects().isUnreadable(lba)))
        .min()
        .orElse(-1);
  }

  /** Whether a test would get past a block. It logs nothing. */
  public boolean canRead(long lba) {
    return firstUnreadable(lba, lba + 1).findAny().isEmpty();
  }

  /** Starts a test in place of any that is running, and returns whether it is going to pass. */
  public synchronized boolean start(TestKind kind, boolean foreground) {
    return begin(kind, foreground, duration(kind));
  }

  /** Likewise for a selective test of spans that exist. In the foreground it ends at once. */
  public synchronized boolean start(List<BlockRange> spans, boolean foreground) {
    long lba =
        spans.stream()
            .flatMapToLong(span -> firstUnreadable(span.first(), span.last() + 1))
            .findFirst()
            .orElse(-1);
    double share =
        spans.stream().mapToDouble(span -> span.last() - span.first() + 1).sum()
            / store.capacity().blocks();
    Duration time =
        Duration.ofNanos(foreground ? 0 : (long) (sweepTime.toNanos() * Math.min(1, share)));
    return begin(TestKind.SELECTIVE, foreground, time, lba);
  }

  /** Like {@link #start} in the foreground, but the test has ended when it returns. */
  public synchronized boolean runAtOnce(TestKind kind) {
    return begin(kind, /* foreground= */ true, Duration.ZERO);
  }

  /** Ends the running test early; false if there is none. */
  public synchronized boolean stop(Result result) {
    Run running = isRunning() ? verdict : null;
    if (running != null) {
      verdict = null;
      endNanos = ticker.nanos();
      health.noteSelfTest(
          new Run(running.kind(), running.foreground(), result, health.poweredTime().toHours(), -1),
          true);
    }
    return running != null;
  }

  public boolean isRunning() {
    return progress() < 1;
  }

  /** It takes no lock unless there is such a test. */
  public boolean isRunningInForeground() {
    Run running = verdict;
    return running != null && running.foreground() && isRunning();
  }

  /** The time on the ticker at which the latest test ended, or will. */
  public synchronized long endNanos() {
    return endNanos;
  }

  /** The part of the running test that is done; 1 if there is none. */
  public synchronized double progress() {
    Run running = verdict;
    if (running == null) {
      return 1;
    }
    long now = ticker.nanos();
    if (now - endNanos < 0) {
      return (double) (now - startNanos) / wholeNanos;
    }
    verdict = null;
    health.noteSelfTest(running, true);
    return 1;
  }

  /** Empties the log, but for a test that is running. */
  public synchronized void forgetHistory() {
    health.forgetSelfTests(isRunning() ? 1 : 0);
  }

  /** The newest first. */
  public synchronized List<Run> history() {
    boolean running = isRunning();
    List<Run> runs = new ArrayList<>(health.selfTests());
    if (running) {
      runs.set(0, runs.get(0).endedAs(Result.RUNNING));
    }
    return runs;
  }

  private Duration duration(TestKind kind) {
    return kind != TestKind.EXTENDED && sweepTime.compareTo(SHORT_TIME) > 0
        ? SHORT_TIME
        : sweepTime;
  }

  /** One block of the range, or none. */
  private LongStream firstUnreadable(long lba, long end) {
    DefectState defects = store.defects();
    return LongStream.concat(
        Arrays.stream(defects.troubleIn(lba, end - lba)).filter(defects::isUnreadable).limit(1),
        store
            .state()
            .heads()
            .blocksUnder(defects.map(), lba, end, kind -> kind == Flaw.Kind.UNREADABLE)
            .limit(1))
        .min()
        .stream();
  }

  private boolean begin(TestKind kind, boolean foreground, Duration whole) {
    return begin(kind, foreground, whole, firstFailure(kind));
  }

  private boolean begin(TestKind kind, boolean foreground, Duration whole, long lba) {
    stop(Result.ABORTED);
    health.add(Health.Count.SELF_TESTS, 1);
    wholeNanos = whole.toNanos();
    double part =
        lba < 0 || kind != TestKind.EXTENDED ? 1 : (lba + 1.0) / store.capacity().blocks();
    Duration time = Duration.ofNanos((long) (whole.toNanos() * part));
    Run run =
        new Run(
            kind,
            foreground,
            lba < 0 ? Result.PASSED : Result.READ_FAILURE,
            health.poweredTime().plus(time).toHours(),
            lba);
    startNanos = ticker.nanos();
    endNanos = startNanos + time.toNanos();
    if (time.isZero()) {
      health.noteSelfTest(run, false);
    } else {
      // Logged as interrupted for now, which is right if the daemon is killed before the test ends.
      health.noteSelfTest(run.endedAs(Result.INTERRUPTED), false);
      verdict = run;
    }
    return lba < 0;
  }
}
