package dev.platter.ata;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.model.AtaFeature;
import dev.platter.model.PowerCondition;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.PowerManagement;
import java.time.Duration;

/** ATA's power modes. */
final class Power {
  private static final int UNLOAD_FEATURE = 0x44;
  private static final long UNLOAD_KEY = 0x554E4C;
  private static final long UNLOADED = 0xC4;

  private final Drive drive;
  private final PowerManagement power;
  private final Overlay overlay;
  private final PowerTimers timers;
  private volatile boolean asleep;
  private volatile boolean awaitsSpinUp;

  Power(LogicalUnit unit, Overlay overlay, PowerTimers timers) {
    this.overlay = overlay;
    this.timers = timers;
    drive = unit.drive();
    power = unit.power();
  }

  void powerOn() {
    asleep = false;
    boolean inStandby = powersUpInStandby();
    awaitsSpinUp = inStandby && overlay.has(AtaFeature.SPIN_UP_COMMAND);
    if (inStandby) {
      power.enter(PowerCondition.STANDBY_Z);
    }
  }

  boolean powersUpInStandby() {
    return overlay.has(AtaFeature.POWER_UP_IN_STANDBY)
        && drive.state().ata().isOn(Setting.POWER_UP_IN_STANDBY, false);
  }

  /** Until then, no ATA command reaches the medium. */
  boolean awaitsSpinUp() {
    return awaitsSpinUp;
  }

  void spinUp() {
    awaitsSpinUp = false;
    power.start();
  }

  /** Only a reset ends it, which leaves the drive in standby. */
  boolean isAsleep() {
    return asleep;
  }

  void reset() {
    asleep = false;
  }

  void sleep(AtaTask ata) throws DriveException {
    standbyImmediate(ata);
    asleep = true;
  }

  void standbyImmediate(AtaTask unused) throws DriveException {
    drive.flush();
    drive.selfTests().stop(SelfTests.Result.PREEMPTED);
    if ((drive.model().smart().capabilities() & 1) != 0) {
      drive.health().save();
    }
    if (!power.isStopped()) {
      power.enter(PowerCondition.STANDBY_Z);
    }
  }

  void idleImmediate(AtaTask ata) throws AtaError {
    AtaError.abortIf(awaitsSpinUp);
    boolean unloads =
        overlay.has(AtaFeature.UNLOAD)
            && ata.in.features() == UNLOAD_FEATURE
            && ata.in.lba() == UNLOAD_KEY;
    power.enter(unloads ? PowerCondition.IDLE_B : PowerCondition.IDLE_A);
    if (unloads) {
      ata.result = ata.result.withLba(UNLOADED);
    }
  }

  void standby(AtaTask ata) throws AtaError, DriveException {
    timers.setStandbyTimer(timeOf(ata.in.count()));
    standbyImmediate(ata);
  }

  void idle(AtaTask ata) throws AtaError {
    timers.setStandbyTimer(timeOf(ata.in.count()));
    idleImmediate(ata);
  }

  void checkPowerMode(AtaTask ata) {
    PowerCondition now = power.condition();
    ata.result =
        ata.result.withCount(power.isStopped() ? 0x00 : now == null ? 0xFF : timers.codeOf(now));
  }

  private static Duration timeOf(int code) throws AtaError {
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
