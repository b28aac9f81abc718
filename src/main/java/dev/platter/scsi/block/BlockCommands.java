package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import dev.platter.drive.zone.Zones;
import dev.platter.model.BlockLimits;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.zone.ZoneRules;
import org.jspecify.annotations.Nullable;

/** READ, WRITE, VERIFY and the cache commands. A read or write allocates nothing. */
final class BlockCommands {
  /** Log page 37h counts the transfers that exceed a segment of the cache apart. */
  private static final int SEGMENT_BYTES = 256 << 10;

  private final LogicalUnit unit;
  private final Drive drive;
  private final @Nullable Zones zones;

  /** Only where a log shows them, since it costs every transfer a little. */
  private final boolean countsCommands;

  BlockCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    zones = drive.zones();
    countsCommands =
        drive.model().ata().present() || drive.model().capabilities().logPages().contains(0x37);
  }

  int read(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = RangeChecks.checkedTransfer(drive, layout, cdb);
    count(Health.Count.READ_COMMANDS, blocks);
    long lba = layout.lba(cdb);
    checkRead(lba, blocks);
    if (layout.forcesUnitAccess(cdb)) {
      drive.flush(lba, blocks);
    } else if (unit.modes().readCacheDisabled()) {
      // The data must come from the medium, so what is cached goes there first.
      drive.surface().writeBack(lba, blocks);
    }
    if (drive.state().protection().type() != 0) {
      StagedTransfer transfer = StagedTransfer.begin(unit, task);
      return TransferCompletion.ofRead(
          unit, Surface.Purpose.READ, transfer.read(blocks), transfer.recovered());
    }
    int bytes = blocks * drive.capacity().blockSize();
    Transfers.requireRoom(task.dataIn(), bytes);
    try {
      return TransferCompletion.ofRead(
          unit,
          Surface.Purpose.READ,
          bytes,
          drive
              .surface()
              .read(lba, blocks, task.dataIn(), null, unit.modes(), Surface.Purpose.READ));
    } catch (DriveException e) {
      Sense sense = unit.senseFor(e);
      throw sense.afterMoving(
          TransferCompletion.blocksRead(unit, sense, lba) * drive.capacity().blockSize());
    }
  }

  int write(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = RangeChecks.checkedTransfer(drive, layout, cdb);
    count(Health.Count.WRITE_COMMANDS, blocks);
    int bytes = blocks * drive.capacity().blockSize();
    ErrorRecovery.Event recovered;
    if (drive.state().protection().type() != 0) {
      StagedTransfer transfer = StagedTransfer.begin(unit, task);
      bytes = transfer.write(blocks);
      recovered = transfer.recovered();
    } else {
      Transfers.require(task.dataOut(), bytes);
      try {
        recovered =
            drive.surface().write(layout.lba(cdb), blocks, task.dataOut(), null, unit.modes());
      } catch (DriveException e) {
        Sense sense = unit.senseFor(e);
        throw sense.afterMoving(sense.blocksBefore(layout.lba(cdb)) * drive.capacity().blockSize());
      }
    }
    return TransferCompletion.ofWrite(
        unit, task, initiator, blocks, layout.forcesUnitAccess(cdb), bytes, recovered);
  }

  int verify(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = RangeChecks.checkedTransfer(drive, layout, cdb);
    int givenBlocks = comparedBlocks(layout, cdb, blocks);
    checkRead(layout.lba(cdb), blocks);
    // SBC-4 verifies the medium, so what is cached goes there first.
    drive.flush(layout.lba(cdb), blocks);
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    return TransferCompletion.ofRead(
        unit, Surface.Purpose.VERIFY, transfer.verify(blocks, givenBlocks), transfer.recovered());
  }

  int writeAndVerify(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = RangeChecks.checkedTransfer(drive, layout, cdb);
    if (Bytes.bit(cdb, layout.flagsAt(), 2)) {
      throw Sense.badCdb(layout.flagsAt(), 2); // BYTCHK 10b and 11b
    }
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    int bytes = transfer.write(blocks);
    ErrorRecovery.Event recovered = transfer.recovered();
    transfer.verify(blocks, comparedBlocks(layout, cdb, blocks));
    return TransferCompletion.ofWrite(
        unit, task, initiator, blocks, /* forced= */ true, bytes, recovered);
  }

  /** Flushes everything, and before it ends even with IMMED. */
  int synchronizeCache(Task task, Initiator initiator) throws Sense, DriveException {
    RangeChecks.checkedRange(drive, CdbLayout.of(task.cdb()), task.cdb());
    drive.surface().writeBack(0, Long.MAX_VALUE);
    return unit.endAfterSync(task, initiator, 0);
  }

  /** Fills the host's page cache, with at most one transfer's worth. */
  int preFetch(Task task, Initiator initiator) throws Sense, DriveException {
    CdbLayout layout = CdbLayout.of(task.cdb());
    long blocks = RangeChecks.checkedRangeToEnd(drive, layout, task.cdb());
    RangeChecks.requireAtMost(
        drive.model().limits().maxPrefetch(), "max-prefetch", layout.count(task.cdb()), layout);
    checkRead(layout.lba(task.cdb()), blocks);
    int fitting =
        (int) Math.min(blocks, BlockLimits.MAX_TRANSFER_BYTES / drive.capacity().blockSize());
    drive.surface().fetch(layout.lba(task.cdb()), fitting);
    Status.end(
        task,
        fitting == blocks && !unit.modes().readCacheDisabled() ? Status.CONDITION_MET : Status.GOOD,
        0);
    return Command.HELD;
  }

  /** SEEK, and REZERO UNIT, which seeks to block 0. Moving the heads only wakes the drive. */
  int seek(Task task, Initiator initiator) throws Sense {
    RangeChecks.checkedLba(drive, task.cdb());
    return 0;
  }

  /** Puts the rules of the drive's zones, if it has any, before a handler that writes. */
  Command.Handler inOrder(Command.Handler write) {
    Zones rules = zones;
    return rules == null
        ? write
        : (task, initiator) -> {
          CdbLayout layout = CdbLayout.of(task.cdb());
          int blocks = RangeChecks.checkedTransfer(drive, layout, task.cdb());
          synchronized (rules) {
            ZoneRules.checkWrite(rules, layout.lba(task.cdb()), blocks);
            return write.execute(task, initiator);
          }
        };
  }

  private void checkRead(long lba, long blocks) throws Sense {
    if (zones != null) {
      ZoneRules.checkRead(zones, lba, blocks);
    }
  }

  private void count(Health.Count commands, int blocks) {
    if (countsCommands) {
      drive.health().add(commands, 1);
      drive
          .health()
          .add(
              Health.Count.LARGE_COMMANDS,
              blocks * drive.capacity().blockSize() > SEGMENT_BYTES ? 1 : 0);
    }
  }

  private static int comparedBlocks(CdbLayout layout, byte[] cdb, int blocks) throws Sense {
    return switch ((cdb[layout.flagsAt()] >> 1) & 3) { // BYTCHK
      case 0 -> 0;
      case 1 -> blocks;
      case 3 -> Math.min(blocks, 1);
      default -> throw Sense.badCdb(layout.flagsAt(), 2);
    };
  }
}
