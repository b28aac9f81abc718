package dev.platter.ata;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.SelfTests;
import dev.platter.scsi.unit.LogicalUnit;
import java.time.Duration;

/**
 * The power modes and the standby timer. SLEEP acts as standby: the next command wakes the drive.
 */
final class Power {
  private final LogicalUnit unit;
  private final Drive drive;
  private boolean standby;
  private boolean idle;
  private Duration timer = Duration.ZERO;
  private long lastAccessNanos;

  Power(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  synchronized void powerOn() {
    standby = false;
    idle = false;
    timer = Duration.ZERO;
  }

  /** Notes an access to the medium. */
  synchronized void wake() {
    if (isInStandby()) {
      drive.health().add(Health.Count.SPIN_UPS, 1);
    }
    standby = false;
    idle = false;
    lastAccessNanos = timer.isZero() ? 0 : drive.ticker().nanos();
  }

  synchronized void standbyImmediate(AtaTask unused) throws DriveException {
    drive.flush();
    drive.selfTests().stop(SelfTests.Result.ABORTED);
    standby = true;
  }

  synchronized void idleImmediate(AtaTask unused) {
    unit.spindle().start();
    wake();
    idle = true;
  }

  synchronized void standby(AtaTask ata) throws AtaError, DriveException {
    timer = timerOf(ata.in.count());
    standbyImmediate(ata);
  }

  synchronized void idle(AtaTask ata) throws AtaError {
    Duration next = timerOf(ata.in.count());
    idleImmediate(ata);
    timer = next;
    lastAccessNanos = drive.ticker().nanos();
  }

  synchronized void checkPowerMode(AtaTask ata) {
    ata.result =
        ata.result.withCount(
            isInStandby() || unit.spindle().isStopped() ? 0x00 : idle ? 0x80 : 0xFF);
  }

  private boolean isInStandby() {
    return standby
        || (!timer.isZero() && drive.ticker().nanos() - lastAccessNanos >= timer.toNanos());
  }

  private static Duration timerOf(int code) throws AtaError {
    return switch (code) {
      case 252 -> Duration.ofMinutes(21);
      case 253 -> Duration.ofHours(8);
      case 254 -> throw new AtaError(AtaError.ABORTED);
      case 255 -> Duration.ofMinutes(21).plusSeconds(15);
      default ->
          code <= 240 ? Duration.ofSeconds(5L * code) : Duration.ofMinutes(30L * (code - 240));
    };
  }
}
