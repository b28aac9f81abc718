package dev.platter.ata;

import dev.platter.ata.data.Sector;
import dev.platter.ata.data.Temperatures;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.model.Model;
import dev.platter.model.PowerCondition;
import dev.platter.model.SmartData;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * The SMART Command Transport: commands that are written to log E0h, with their data in log E1h.
 */
final class Sct {
  static final int COMMAND_LOG = 0xE0;
  static final int DATA_LOG = 0xE1;

  // The action codes, each of which is also the number of its bit in word 206.
  private static final int LONG_SECTOR_ACCESS = 1;
  private static final int WRITE_SAME = 2;
  private static final int ERROR_RECOVERY = 3;
  private static final int FEATURE_CONTROL = 4;
  private static final int DATA_TABLE = 5;

  // The extended status codes.
  private static final int BAD_FUNCTION = 0x01;
  private static final int OUT_OF_RANGE = 0x02;
  private static final int BAD_RECOVERY_FUNCTION = 0x04;
  private static final int BAD_SELECTION = 0x05;
  private static final int READ_LIMIT_TOO_LOW = 0x06;
  private static final int NO_COMMAND = 0x0B;
  private static final int BAD_FEATURE_FUNCTION = 0x0C;
  private static final int BAD_FEATURE = 0x0D;
  private static final int BAD_STATE = 0x0E;
  private static final int BAD_OPTIONS = 0x0F;
  private static final int BAD_ACTION = 0x10;
  private static final int BAD_TABLE = 0x11;
  private static final int LOCKED = 0x12;
  private static final int WRITE_FAILED = 0x14;

  private static final int TEMPERATURE_HISTORY = 2;
  private static final List<Setting> FEATURES =
      List.of(Setting.WRITE_CACHE_CONTROL, Setting.WRITE_REORDERING, Setting.LOGGING_INTERVAL);
  private static final List<Setting> LIMITS =
      List.of(Setting.READ_RECOVERY, Setting.WRITE_RECOVERY);

  private final LogicalUnit unit;
  private final Drive drive;
  private final SmartData model;
  private final Security security;

  /** Those that a host has set until the power goes. */
  private final Map<Setting, Long> temporary = new EnumMap<>(Setting.class);

  private Sector latest = new Sector();
  private int status;
  private boolean awaitsTransfer;
  private Duration historyStart = Duration.ZERO;

  Sct(LogicalUnit unit, Security security) {
    this.unit = unit;
    this.security = security;

    drive = unit.drive();
    model = drive.model().smart();
  }

  /** Word 206 of IDENTIFY DEVICE. */
  static int capabilitiesOf(Model model) {
    return model.smart().sctCapabilities() & ~(1 << LONG_SECTOR_ACCESS);
  }

  void powerOn() {
    temporary.clear();
    latest = new Sector();
    status = 0;
    reset();
  }

  void reset() {
    awaitsTransfer = false;
    long control = valueOf(Setting.WRITE_CACHE_CONTROL);
    unit.modes().forceWriteCache(control == 1 ? null : control == 2);
  }

  Sector status() {
    SmartData.SctStatus stated = model.sctStatus();
    Sector sector = new Sector();
    PowerCondition condition = unit.power().condition();
    int state =
        drive.selfTests().isRunning()
            ? 3
            : unit.power().isStopped() || (condition != null && condition.isStandby()) ? 1 : 0;
    ByteBuffer bytes =
        sector
            .bytes
            .putShort((short) stated.format())
            .putShort((short) stated.version())
            .putShort((short) 1);
    bytes.put(10, (byte) state).putShort(14, (short) status).put(16, latest.bytes, 0, 4);
    Temperatures.putStatus(bytes, drive);
    sector.setWord(107, stated.hasVerdict() ? Smart.verdictOf(drive) >> 8 : 0);
    sector.setWord(108, stated.minRecovery());
    bytes.put(480, stated.vendorBytes().bytes());
    return sector;
  }

  void execute(AtaTask ata) throws AtaError, Sense, DriveException {
    latest = ata.receive();
    awaitsTransfer = false;
    int action = latest.word(0);
    failIf(
        action < WRITE_SAME || action > DATA_TABLE || (model.sctCapabilities() >> action & 1) == 0,
        ata,
        BAD_ACTION);
    failIf(security.isLocked(), ata, LOCKED);
    status = 0;
    answer(ata, 0);
    switch (action) {
      case WRITE_SAME -> writeSame(ata);
      case ERROR_RECOVERY -> errorRecovery(ata);
      case FEATURE_CONTROL -> featureControl(ata);
      default -> {
        failIf(latest.word(1) != 1, ata, BAD_FUNCTION);
        failIf(latest.word(2) != TEMPERATURE_HISTORY, ata, BAD_TABLE);
        awaitTransfer(ata);
      }
    }
  }

  Sector readData(AtaTask ata) throws AtaError {
    takeTransfer(ata, DATA_TABLE);
    return Temperatures.history(
        drive,
        (int) valueOf(Setting.LOGGING_INTERVAL),
        drive.health().poweredTime().minus(historyStart));
  }

  void writeData(AtaTask ata) throws AtaError, Sense, DriveException {
    takeTransfer(ata, WRITE_SAME);
    fill(ata, ata.receive(drive.capacity().blockSize()));
  }

  /**
   * Functions 1 and 2 may work in the background. Here they end with their work, as 101h and 102h
   * do.
   */
  private void writeSame(AtaTask ata) throws AtaError, Sense, DriveException {
    int function = latest.word(1) & ~0x100;
    failIf(function != 1 && function != 2, ata, BAD_FUNCTION);
    if (function == 1) {
      fill(ata, Arrays.copyOfRange(latest.bytes.array(), 20, 24));
    } else {
      awaitTransfer(ata);
    }
  }

  private void fill(AtaTask ata, byte[] pattern) throws AtaError, Sense, DriveException {
    long lba = latest.bytes.getLong(4);
    long count = latest.bytes.getLong(12);
    long blocks = drive.capacity().blocks();
    failIf(lba < 0 || lba >= blocks || count < 0 || count > blocks - lba, ata, OUT_OF_RANGE);
    RangeFill fill = new RangeFill(unit, lba, count == 0 ? blocks : lba + count, pattern);
    ata.step =
        () -> {
          try {
            return fill.step();
          } catch (AtaError | DriveException e) {
            if (e instanceof DriveException cause && cause.lba() < 0) {
              unit.log().hostFailure(cause);
            }
            throw failure(ata, WRITE_FAILED);
          }
        };
  }

  /** Set, return, set for power-up, return that, and restore the factory's. */
  private void errorRecovery(AtaTask ata) throws AtaError, Sense, DriveException {
    int function = latest.word(1);
    int selection = latest.word(2) - 1;
    int limit = latest.word(3);
    failIf(function < 1 || function > 5, ata, BAD_RECOVERY_FUNCTION);
    failIf(selection < 0 || selection >= LIMITS.size(), ata, BAD_SELECTION);
    Setting setting = LIMITS.get(selection);
    failIf(
        (function == 1 || function == 3) && limit != 0 && limit < model.sctStatus().minRecovery(),
        ata,
        READ_LIMIT_TOO_LOW + selection);
    switch (function) {
      case 1 -> temporary.put(setting, (long) limit);
      case 2 -> answer(ata, valueOf(setting));
      case 3 -> {
        temporary.put(setting, valueOf(setting));
        save(setting, limit);
      }
      case 4 -> answer(ata, savedValueOf(setting));
      default -> {
        save(setting, factoryValueOf(setting));
        temporary.remove(setting);
      }
    }
  }

  /** Set, return the state, and return whether it lasts. */
  private void featureControl(AtaTask ata) throws AtaError, Sense, DriveException {
    int function = latest.word(1);
    int feature = latest.word(2) - 1;
    failIf(function < 1 || function > 3, ata, BAD_FEATURE_FUNCTION);
    failIf(feature < 0 || feature >= FEATURES.size(), ata, BAD_FEATURE);
    Setting setting = FEATURES.get(feature);
    if (function != 1) {
      answer(ata, function == 2 ? valueOf(setting) : temporary.containsKey(setting) ? 0 : 1);
      return;
    }
    int state = latest.word(3);
    failIf(state == 0 || state > List.of(3, 2, 0xFFFF).get(feature), ata, BAD_STATE);
    failIf(latest.word(4) > 1, ata, BAD_OPTIONS);
    drive.flush();
    if (latest.word(4) == 1) {
      save(setting, state);
      temporary.remove(setting);
    } else {
      temporary.put(setting, (long) state);
    }
    if (setting == Setting.LOGGING_INTERVAL) {
      historyStart = drive.health().poweredTime();
    }
    reset();
  }

  private void save(Setting setting, long value) throws Sense, DriveException {
    unit.requireWritable();
    drive.save(state -> state.ata = drive.state().ata().with(setting, value));
  }

  private long valueOf(Setting setting) {
    return temporary.getOrDefault(setting, savedValueOf(setting));
  }

  private long savedValueOf(Setting setting) {
    return drive.state().ata().get(setting, factoryValueOf(setting));
  }

  private long factoryValueOf(Setting setting) {
    return LIMITS.contains(setting)
        ? model.sctRecovery().get(LIMITS.indexOf(setting))
        : setting == Setting.LOGGING_INTERVAL ? model.sctHistory().loggingMinutes() : 1;
  }

  /** The result says how many sectors there are to move. */
  private void awaitTransfer(AtaTask ata) {
    awaitsTransfer = true;
    ata.result =
        ata.result.withLba(
            (latest.word(0) == DATA_TABLE ? 1L : drive.capacity().blockSize() / Sector.BYTES) << 8);
  }

  private void takeTransfer(AtaTask ata, int action) throws AtaError {
    failIf(!awaitsTransfer || latest.word(0) != action, ata, NO_COMMAND);
    awaitsTransfer = false;
  }

  private void failIf(boolean condition, AtaTask ata, int code) throws AtaError {
    if (condition) {
      throw failure(ata, code);
    }
  }

  private AtaError failure(AtaTask ata, int code) {
    status = code;
    answer(ata, code);
    return new AtaError(AtaError.ABORTED);
  }

  /** A word comes back in the count and the low byte of the LBA. */
  private static void answer(AtaTask ata, long word) {
    ata.result = ata.result.withCount((int) word & 0xFF).withLba(word >> 8 & 0xFF);
  }
}
