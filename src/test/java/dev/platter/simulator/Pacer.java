package dev.platter.simulator;

import dev.platter.drive.format.FormatJob;
import dev.platter.runtime.Ticker;
import java.time.Duration;

/**
 * The simulated clock, and the leash of the format engine. That has a thread of its own, which runs
 * only while the simulator waits for it, so that one seed gives one run.
 */
final class Pacer implements Ticker, FormatJob.ProgressHook {
  /** Beyond the end. */
  static final double TO_THE_END = 2;

  private long now;
  private double progress;
  private double stopAt;
  private boolean failsThere;
  private boolean parked;

  @Override
  public synchronized long nanos() {
    return now;
  }

  /** Formats take no time, so only a job that has been told to wait sleeps. */
  @Override
  public synchronized void sleepUntil(long nanos) throws InterruptedException {
    while (nanos > now && progress >= stopAt && !failsThere) {
      parked = true;
      wait();
    }
  }

  @Override
  public synchronized Verdict at(double reached) {
    // A sanitize operation records its progress once a second.
    now += (int) (reached * 4) > (int) (progress * 4) ? Duration.ofSeconds(1).toNanos() : 0;
    progress = reached;
    return progress < stopAt ? Verdict.GO_ON : failsThere ? Verdict.FAIL : Verdict.WAIT;
  }

  /** Lets the job go on to some progress, where it waits or fails. */
  synchronized void release(double until, boolean fails) {
    stopAt = until;
    failsThere = fails;
    parked = false;
    notifyAll();
  }

  /** The next job waits at its start. */
  synchronized void hold() {
    progress = 0;
    release(0, false);
  }

  synchronized boolean isParked() {
    return parked;
  }
}
