package dev.platter.ata;

import dev.platter.ata.data.Attributes;
import dev.platter.ata.data.Registers;
import dev.platter.ata.data.Sector;
import dev.platter.ata.data.SelfTestLogs;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.Health.Count;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.input.BlockRange;
import dev.platter.model.AtaFeature;
import dev.platter.model.SmartData;
import dev.platter.model.Wear;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/** The SMART command. */
final class Smart {
  private static final int READ_DATA = 0xD0;
  private static final int READ_THRESHOLDS = 0xD1;
  private static final int AUTOSAVE = 0xD2;
  private static final int SAVE_ATTRIBUTES = 0xD3;
  private static final int EXECUTE_OFFLINE = 0xD4;
  private static final int READ_LOG = 0xD5;
  private static final int WRITE_LOG = 0xD6;
  private static final int ENABLE = 0xD8;
  private static final int DISABLE = 0xD9;
  private static final int RETURN_STATUS = 0xDA;
  private static final int AUTOMATIC_OFFLINE = 0xDB;

  /** LBA high and mid: the key to every subcommand, and what a failing drive answers. */
  private static final long KEY = 0xC24F00;

  private static final long FAILING = 0x2CF400;

  private static final int ABORT_TEST = 0x7F;
  private static final int CAPTIVE = 0x80;
  private static final Duration OFFLINE_INTERVAL = Duration.ofHours(4);

  /** The tests by their routine's number from 1, and their bits among the off-line capabilities. */
  private static final List<Wear.TestKind> TESTS =
      List.of(
          Wear.TestKind.SHORT,
          Wear.TestKind.EXTENDED,
          Wear.TestKind.CONVEYANCE,
          Wear.TestKind.SELECTIVE);

  private static final List<Integer> TEST_BITS = List.of(0x10, 0x10, 0x20, 0x40);

  private final LogicalUnit unit;
  private final Drive drive;
  private final Health health;
  private final SmartData model;
  private final Overlay overlay;
  private final Logs logs;
  private final SelfTestLogs testLogs;

  /** The powered time of the last scan, or else of the daemon's start. */
  private Duration scanned;

  Smart(LogicalUnit unit, Overlay overlay, Logs logs) {
    this.unit = unit;
    this.overlay = overlay;
    this.logs = logs;
    drive = unit.drive();
    health = drive.health();
    model = drive.model().smart();
    testLogs = new SelfTestLogs(drive);
    scanned = health.poweredTime();
  }

  static Protocol protocol(Registers in) {
    return switch (in.features() & 0xFF) {
      case READ_DATA, READ_THRESHOLDS, READ_LOG -> Protocol.PIO_IN;
      case WRITE_LOG -> Protocol.PIO_OUT;
      default -> Protocol.NON_DATA;
    };
  }

  /** The LBA field of RETURN STATUS. */
  static long verdictOf(Drive drive) {
    return drive.health().prediction() == Health.Prediction.NONE ? KEY : FAILING;
  }

  void execute(AtaTask ata) throws AtaError, Sense, DriveException {
    int subcommand = ata.in.features();
    // SCT works through these two even while SMART is off.
    boolean isSct =
        (subcommand == READ_LOG || subcommand == WRITE_LOG)
            && (ata.in.lbaByte(0) & 0xFE) == Sct.COMMAND_LOG;
    AtaError.abortIf((ata.in.lba() & ~0xFFL) != KEY);
    AtaError.abortIf(subcommand != ENABLE && !isSct && !drive.state().ata().smartEnabled());
    switch (subcommand) {
      case READ_DATA -> ata.send(data());
      case READ_THRESHOLDS -> ata.send(new Attributes(drive).thresholds());
      case AUTOSAVE -> turn(Setting.ATTRIBUTE_AUTOSAVE, ata, 0xF1, (model.capabilities() & 2) != 0);
      case SAVE_ATTRIBUTES -> AtaError.abortIf(!health.save());
      case EXECUTE_OFFLINE -> executeOffline(ata);
      case READ_LOG -> logs.read(ata);
      case WRITE_LOG -> logs.write(ata);
      case ENABLE, DISABLE -> {
        if (drive.state().ata().smartEnabled() != (subcommand == ENABLE)) {
          unit.requireWritable();
          drive.save(state -> state.ata = drive.state().ata().withSmart(subcommand == ENABLE));
          drive.selfTests().stop(SelfTests.Result.ABORTED);
        }
      }
      case RETURN_STATUS -> ata.result = ata.result.withLba(verdictOf(drive));
      case AUTOMATIC_OFFLINE ->
          turn(Setting.AUTOMATIC_OFFLINE, ata, 0xF8, (model.offlineCapabilities() & 2) != 0);
      default -> throw new AtaError(AtaError.ABORTED);
    }
  }

  /** A count of zero turns it off. */
  private void turn(Setting setting, AtaTask ata, int on, boolean exists)
      throws AtaError, Sense, DriveException {
    AtaError.abortIf(!exists || (ata.in.count() != 0 && ata.in.count() != on));
    unit.requireWritable();
    drive.save(
        state -> state.ata = drive.state().ata().with(setting, ata.in.count() == on ? 1 : 0));
  }

  private void executeOffline(AtaTask ata) throws AtaError, DriveException {
    int routine = ata.in.lbaByte(0) & 0xFF;
    int test = (routine & ~CAPTIVE) - 1;
    AtaError.abortIf(!unit.isSound());
    unit.power().wake();
    if (routine == 0) {
      scan();
    } else if (routine == ABORT_TEST) {
      drive.selfTests().stop(SelfTests.Result.ABORTED);
    } else {
      AtaError.abortIf(
          test < 0
              || test >= TEST_BITS.size()
              || (overlay.offlineCapabilities() & TEST_BITS.get(test)) == 0);
      if (!start(TESTS.get(test), routine > CAPTIVE) && routine > CAPTIVE) {
        ata.result = ata.result.withLba(FAILING);
        throw new AtaError(AtaError.ABORTED);
      }
    }
  }

  /** Returns whether the test passes. */
  private boolean start(Wear.TestKind kind, boolean captive) throws AtaError, DriveException {
    SelfTests tests = drive.selfTests();
    if (kind != Wear.TestKind.SELECTIVE) {
      return captive ? tests.runAtOnce(kind) : tests.start(kind, /* foreground= */ false);
    }
    List<BlockRange> spans = testLogs.spans();
    AtaError.abortIf(
        spans.stream()
            .anyMatch(
                span ->
                    span.first() < 0
                        || span.first() > span.last()
                        || span.last() >= drive.capacity().blocks()));
    boolean passes = tests.start(spans, captive);
    if (passes && testLogs.scansTheRest()) {
      scan();
    }
    return passes;
  }

  private void scan() throws DriveException {
    drive.repairs().scan(unit.modes());
    scanned = health.poweredTime();
  }

  /** An automatic scan that is due, and an automatic save, happen when the host looks. */
  private Sector data() throws DriveException {
    boolean automatic =
        drive.state().ata().isOn(Setting.AUTOMATIC_OFFLINE, (model.offlineStatus() & 0x80) != 0);
    if (automatic
        && health.poweredTime().minus(scanned).compareTo(OFFLINE_INTERVAL) >= 0
        && unit.isSound()
        && unit.power().condition() == null) {
      scan();
    } else if (drive.state().ata().isOn(Setting.ATTRIBUTE_AUTOSAVE, false)) {
      health.save();
    }
    Sector sector = new Attributes(drive).values();
    ByteBuffer data = sector.bytes;
    int offline = health.count(Count.BACKGROUND_SCANS) > 0 ? 0x02 : model.offlineStatus() & 0x7F;
    data.put(362, (byte) (offline | (automatic ? 0x80 : 0))).put(363, testLogs.status());
    data.putShort(364, (short) model.offlineSeconds())
        .put(367, (byte) overlay.offlineCapabilities());
    data.putShort(368, (short) model.capabilities())
        .put(370, (byte) (overlay.has(AtaFeature.SMART_ERROR_LOG) ? 1 : 0));
    data.put(372, (byte) minutes(Wear.TestKind.SHORT));
    data.put(373, (byte) Math.min(minutes(Wear.TestKind.EXTENDED), 0xFF));
    data.put(
        374,
        (byte)
            ((overlay.offlineCapabilities() & 0x20) == 0 ? 0 : minutes(Wear.TestKind.CONVEYANCE)));
    data.putShort(375, (short) Math.min(minutes(Wear.TestKind.EXTENDED), 0xFFFF));
    return sector.summed();
  }

  private long minutes(Wear.TestKind kind) {
    return Math.max(1, drive.selfTests().statedDuration(kind).plusSeconds(59).toMinutes());
  }
}
