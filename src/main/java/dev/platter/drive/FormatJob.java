package dev.platter.drive;

import dev.platter.image.Filling;
import dev.platter.image.Image;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The format engine: sweeps the medium on a thread of its own, no faster than the format time. */
public final class FormatJob {
  /** How a format ended. Anything but success leaves the drive format-corrupt. */
  public enum Outcome {
    SUCCEEDED,
    /** Succeeded, though a defect list that it should have used was unreadable. */
    SUCCEEDED_WITHOUT_A_LIST,
    OUT_OF_SPARES,
    FAILED,
    CANCELLED
  }

  /** Decides, at each step, whether a job goes on. It is asked again while it says to wait. */
  public interface Overseer {
    /** What the job does next. */
    enum Verdict {
      GO_ON,
      WAIT,
      FAIL
    }

    default void jobBegins() {}

    Verdict at(double progress);
  }

  private static final Logger LOG = LoggerFactory.getLogger(FormatJob.class);
  private static final AtomicLong FAILURES = new AtomicLong();
  private static final int FAILURES_IN_FULL = 8;
  private static final int STEPS = 1024;
  // Bounds the time that a cancellation waits for.
  private static final long MAX_FILL_BYTES = 16 << 20;
  private static final Duration STALL_POLL = Duration.ofMillis(20);

  private final Image image;
  private final Sweep sweep;
  private final Overseer overseer;
  private final Ticker ticker;
  private final long startNanos;
  private final Duration duration;
  private final Thread thread;
  private volatile double progress;
  private volatile boolean cancelled;
  private boolean sleeping;

  FormatJob(
      Image image,
      Sweep sweep,
      Overseer overseer,
      Ticker ticker,
      Duration duration,
      Consumer<Outcome> onEnd) {
    this.image = image;
    this.sweep = sweep;
    this.overseer = overseer;
    this.ticker = ticker;
    this.duration = duration;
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
      List<byte[]> passes = sweep.passes();
      overseer.jobBegins();
      consultOverseer();
      for (int pass = 0; pass < passes.size() && !cancelled; pass++) {
        writePass(passes.get(pass), pass, passes.size());
      }
      return cancelled ? Outcome.CANCELLED : sweep.finish();
    } catch (IOException | DriveException | RuntimeException | Error e) {
      // A guest can make any number of them fail.
      long failures = FAILURES.incrementAndGet();
      if (failures <= FAILURES_IN_FULL || Long.bitCount(failures) == 1) {
        LOG.error(
            "a format or sanitize failed ({}); the drive is unusable until one succeeds",
            e.getMessage());
      }
      sweep.recordFailure();
      return e instanceof DriveException failure
              && failure.reason() == DriveException.Reason.NO_SPARES
          ? Outcome.OUT_OF_SPARES
          : Outcome.FAILED;
    }
  }

  private void writePass(byte[] block, int pass, int passes) throws IOException {
    Filling filling = new Filling(block);
    long patternEnd = sweep.patternBytes();
    for (int step = 1; step <= STEPS && !cancelled; step++) {
      long start = boundary(step - 1);
      long end = boundary(step);
      long fillEnd = Math.min(end, patternEnd);
      for (long at = start; at < fillEnd && !cancelled; at += MAX_FILL_BYTES) {
        image.stream(at, Math.min(fillEnd, at + MAX_FILL_BYTES), filling);
      }
      // Space beyond a clipped capacity loses its old data too.
      image.zero(Math.max(start, fillEnd), end);
      int stepsDone = pass * STEPS + step;
      sleepUntil(startNanos + duration.multipliedBy(stepsDone).dividedBy(STEPS).toNanos());
      progress = (double) stepsDone / (passes * STEPS);
      consultOverseer();
    }
    // Or the next pass would replace this one in the page cache.
    if (pass + 1 < passes) {
      image.sync();
    }
  }

  private void consultOverseer() throws IOException {
    while (!cancelled) {
      switch (overseer.at(progress)) {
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
