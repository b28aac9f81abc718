package dev.platter.runtime;

import java.time.Duration;

/** A clock that moves only when a test says so. */
public final class ManualTicker implements Ticker {
  private long now;
  private long awaited;

  @Override
  public synchronized long nanos() {
    return now;
  }

  @Override
  public synchronized void sleepUntil(long nanos) throws InterruptedException {
    awaited = nanos;
    notifyAll();
    while (now < nanos) {
      wait();
    }
  }

  public synchronized void advance(Duration time) {
    now += time.toNanos();
    notifyAll();
  }

  /** Returns once the sleeper has done all that is due and waits for a later time. */
  public synchronized void awaitSleeper() throws InterruptedException {
    while (awaited <= now) {
      wait();
    }
  }
}
