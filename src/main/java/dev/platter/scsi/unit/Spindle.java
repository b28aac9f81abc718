package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.SelfTests;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Whether the drive is stopped, spinning up or ready. Changes need the exclusive lock. */
public final class Spindle {
  private final Drive drive;
  private volatile Supplier<Duration> spinUpTime = () -> Duration.ZERO;
  private boolean stopped;
  private volatile boolean spinningUp;
  private volatile long readyNanos;

  Spindle(Drive drive) {
    this.drive = drive;
  }

  /** Sets the source of the spin-up time, which is asked at each start. */
  public void setSpinUpTime(Supplier<Duration> time) {
    spinUpTime = time;
  }

  public void stop() {
    stopped = true;
    drive.selfTests().stop(SelfTests.Result.ABORTED);
  }

  public void start() {
    if (stopped) {
      drive.health().add(Health.Count.SPIN_UPS, 1);
      spinUp();
    }
  }

  /** Starts from rest. */
  public void spinUp() {
    stopped = false;
    Duration time = spinUpTime.get();
    readyNanos = drive.ticker().nanos() + time.toNanos();
    spinningUp = !time.isZero();
  }

  public Duration timeUntilReady() {
    long nanos = spinningUp ? readyNanos - drive.ticker().nanos() : 0;
    if (spinningUp && nanos <= 0) {
      spinningUp = false;
    }
    return Duration.ofNanos(Math.max(0, nanos));
  }

  public boolean isStopped() {
    return stopped;
  }

  @Nullable Sense obstacle() {
    if (stopped) {
      return new Sense(Condition.INITIALIZING_COMMAND_REQUIRED);
    }
    return spinningUp && !timeUntilReady().isZero() ? new Sense(Condition.BECOMING_READY) : null;
  }
}
