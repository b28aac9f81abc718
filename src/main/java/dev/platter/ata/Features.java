package dev.platter.ata;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.model.AtaFeature;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;

/** SET FEATURES and SET MULTIPLE MODE. */
final class Features {
  static final int MAX_MULTIPLE = 16;

  /** Added to a subcommand that enables something, it disables that. */
  private static final int DISABLE = 0x80;

  private static final int WRITE_CACHE = 0x02;
  private static final int SET_TRANSFER_MODE = 0x03;
  private static final int APM = 0x05;
  private static final int POWER_UP_IN_STANDBY = 0x06;
  private static final int SPIN_UP = 0x07;
  private static final int SATA_FEATURE = 0x10;
  private static final int AAM = 0x42;
  private static final int EPC = 0x4A;
  private static final int DISABLE_LOOK_AHEAD = 0x55;
  private static final int ENABLE_LOOK_AHEAD = 0xAA;
  private static final int MULTIWORD_DMA = 0x20;
  private static final int ULTRA_DMA = 0x40;

  private final LogicalUnit unit;
  private final Overlay overlay;
  private final Power power;
  private final PowerTimers timers;
  private final Set<AtaFeature> enabled = EnumSet.noneOf(AtaFeature.class);
  private int dmaMode;
  private int multiple;
  private int aamLevel;

  Features(LogicalUnit unit, Overlay overlay, Power power, PowerTimers timers) {
    this.unit = unit;
    this.overlay = overlay;
    this.power = power;
    this.timers = timers;
  }

  /** Goes back to the settings of power-up. */
  void revert() {
    dmaMode = ULTRA_DMA + 6;
    multiple = MAX_MULTIPLE;
    aamLevel = unit.drive().model().ata().aamLevels().get(0);
    enabled.clear();
    enabled.addAll(unit.drive().model().ata().enabled());
    unit.modes().revertCaching();
    if (overlay.has(AtaFeature.LOOK_AHEAD) && !enabled.contains(AtaFeature.LOOK_AHEAD)) {
      unit.modes().setReadAhead(false);
    }
    timers.revert();
  }

  /** For a feature that the drive has. Most cannot be turned off. */
  boolean isEnabled(AtaFeature feature) {
    return switch (feature) {
      case WRITE_CACHE -> unit.modes().writeCacheEnabled();
      case LOOK_AHEAD -> !unit.modes().readAheadDisabled();
      case SMART -> unit.drive().state().ata().smartEnabled();
      case APM -> timers.apmLevel() != 0;
      case EPC -> timers.isExtended();
      case POWER_UP_IN_STANDBY -> power.powersUpInStandby();
      default -> !feature.isSwitch() || enabled.contains(feature);
    };
  }

  /** A drive without the feature has no way to lose them. */
  boolean survivesReset() {
    return !overlay.has(AtaFeature.SETTINGS_PRESERVATION)
        || enabled.contains(AtaFeature.SETTINGS_PRESERVATION);
  }

  int multiple() {
    return multiple;
  }

  int apmLevel() {
    return timers.apmLevel();
  }

  int aamLevel() {
    return aamLevel;
  }

  /** Word 88 of IDENTIFY DEVICE, or word 63. */
  int dmaModes(boolean ultra) {
    int modes = overlay.dmaModes(ultra);
    boolean isSelected = (dmaMode & 0xF8) == (ultra ? ULTRA_DMA : MULTIWORD_DMA);
    return modes
        | (isSelected ? Math.min(1 << (dmaMode & 7), Integer.highestOneBit(modes)) << 8 : 0);
  }

  void setFeatures(AtaTask ata) throws AtaError, Sense, DriveException {
    int subcommand = ata.in.features();
    int count = ata.in.count();
    boolean on = subcommand < DISABLE;
    switch (subcommand) {
      case WRITE_CACHE, WRITE_CACHE + DISABLE -> {
        overlay.require(AtaFeature.WRITE_CACHE);
        if (!on) {
          unit.drive().flush();
        }
        unit.modes().setWriteCache(on);
      }
      case SET_TRANSFER_MODE -> setTransferMode(count);
      case APM, APM + DISABLE -> {
        AtaError.abortIf(!overlay.has(AtaFeature.APM) || (on && (count == 0 || count == 0xFF)));
        timers.setApmLevel(on ? count : 0);
      }
      case POWER_UP_IN_STANDBY, POWER_UP_IN_STANDBY + DISABLE -> {
        overlay.require(AtaFeature.POWER_UP_IN_STANDBY);
        unit.requireWritable();
        unit.drive()
            .save(
                state ->
                    state.ata =
                        unit.drive().state().ata().with(Setting.POWER_UP_IN_STANDBY, on ? 1 : 0));
      }
      case SPIN_UP -> {
        overlay.require(AtaFeature.SPIN_UP_COMMAND);
        power.spinUp();
      }
      case SATA_FEATURE, SATA_FEATURE + DISABLE -> turn(sataFeature(count), on);
      case AAM, AAM + DISABLE -> {
        AtaError.abortIf(on && (count < 0x80 || count == 0xFF));
        turn(AtaFeature.AAM, on);
        aamLevel = on ? count : aamLevel;
      }
      case EPC -> timers.execute(ata);
      case ENABLE_LOOK_AHEAD, DISABLE_LOOK_AHEAD -> {
        overlay.require(AtaFeature.LOOK_AHEAD);
        unit.modes().setReadAhead(subcommand == ENABLE_LOOK_AHEAD);
      }
      default -> throw new AtaError(AtaError.ABORTED);
    }
  }

  void setMultipleMode(AtaTask ata) throws AtaError {
    AtaError.abortIf(ata.in.count() > MAX_MULTIPLE || Integer.bitCount(ata.in.count()) != 1);
    multiple = ata.in.count();
  }

  void turn(AtaFeature feature, boolean on) throws AtaError {
    overlay.require(feature);
    if (on) {
      enabled.add(feature);
    } else {
      enabled.remove(feature);
    }
  }

  /** Its number is that of its bit in word 78. */
  private static AtaFeature sataFeature(int number) throws AtaError {
    return Arrays.stream(AtaFeature.values())
        .filter(feature -> feature.word == 78 && feature.bit == number)
        .findAny()
        .orElseThrow(() -> new AtaError(AtaError.ABORTED));
  }

  private void setTransferMode(int mode) throws AtaError {
    boolean pio = mode <= 0x01 || (mode >= 0x08 && mode <= 0x0C);
    int family = mode & 0xF8;
    boolean dma =
        (family == MULTIWORD_DMA || family == ULTRA_DMA)
            && (overlay.dmaModes(family == ULTRA_DMA) >> (mode & 7) & 1) != 0;
    AtaError.abortIf(!pio && !dma);
    dmaMode = dma ? mode : dmaMode;
  }
}
