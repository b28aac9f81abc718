package dev.platter.runtime;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs work after a delay, on another thread. */
public interface Scheduler {
  Scheduler SYSTEM =
      (delay, work) ->
          CompletableFuture.delayedExecutor(delay.toNanos(), TimeUnit.NANOSECONDS, Runnable::run)
              .execute(work);

  void after(Duration delay, Runnable work);
}
