package dev.platter.runtime;

import java.util.concurrent.TimeUnit;

/** The monotonic clock that paces a drive. */
public interface Ticker {
  Ticker SYSTEM =
      new Ticker() {
        @Override
        public long nanos() {
          return System.nanoTime();
        }

        @Override
        public void sleepUntil(long nanos) throws InterruptedException {
          TimeUnit.NANOSECONDS.sleep(nanos - nanos());
        }
      };

  long nanos();

  void sleepUntil(long nanos) throws InterruptedException;
}
