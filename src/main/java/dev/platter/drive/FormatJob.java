package dev.platter.drive;

import dev.platter.image.Image;
import java.io.IOException;
import java.time.Duration;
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

  private static final Logger LOG = LoggerFactory.getLogger(FormatJob.class);
  private static final int STEPS = 1024;
  // Bounds the time that a cancellation waits for.
  private static final long MAX_FILL_BYTES = 16 << 20;

  private final Image image;
  private final Reformat reformat;
  private final FormatPlan plan;
  private final Ticker ticker;
  private final long startNanos;
  private final Duration duration;
  private final Thread thread;
  private volatile int stepsDone;
  private volatile boolean cancelled;
  private boolean sleeping;

  FormatJob(
      Image image,
      FormatPlan plan,
      Reformat reformat,
      Ticker ticker,
      Duration duration,
      Consumer<Outcome> onEnd) {
    this.image = image;
    this.reformat = reformat;
    this.plan = plan;
    this.ticker = ticker;
    this.duration = duration;
    startNanos = ticker.nanos();
    thread = new Thread(() -> onEnd.accept(run()), "format");
    thread.setDaemon(true);
  }

  /** The part done so far, from 0 to 1. */
  public double progress() {
    return (double) stepsDone / STEPS;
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
    Outcome success = reformat.lacksAList() ? Outcome.SUCCEEDED_WITHOUT_A_LIST : Outcome.SUCCEEDED;
    try {
      if (!plan.has(FormatPlan.Option.FAST)) {
        sweep();
      }
      if (cancelled) {
        return Outcome.CANCELLED;
      }
      reformat.finish();
      return success;
    } catch (IOException | DriveException | RuntimeException e) {
      LOG.error(
          "the format failed ({}); the drive is format-corrupt until one succeeds", e.getMessage());
      return e instanceof DriveException failure
              && failure.reason() == DriveException.Reason.NO_SPARES
          ? Outcome.OUT_OF_SPARES
          : Outcome.FAILED;
    }
  }

  private void sweep() throws IOException {
    byte[] block = plan.block();
    long patternEnd = reformat.patternBytes();
    for (int step = 1; step <= STEPS && !cancelled; step++) {
      long start = boundary(step - 1);
      long end = boundary(step);
      long fillEnd = Math.min(end, patternEnd);
      for (long at = start; at < fillEnd && !cancelled; at += MAX_FILL_BYTES) {
        image.fill(at, Math.min(fillEnd, at + MAX_FILL_BYTES), block);
      }
      // Space beyond a clipped capacity loses its old data too.
      image.zero(Math.max(start, fillEnd), end);
      sleepUntil(startNanos + duration.multipliedBy(step).dividedBy(STEPS).toNanos());
      stepsDone = step;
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
