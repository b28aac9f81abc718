package dev.platter.scsi.block;

import dev.platter.drive.Capacity;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Recovery;
import dev.platter.drive.Rule;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import org.jspecify.annotations.Nullable;

/** READ, WRITE, VERIFY and SYNCHRONIZE CACHE. A plain read or write allocates nothing. */
public final class BlockCommands {
  private static final int MAX_TRANSFER_BYTES = 64 << 20;

  private final LogicalUnit unit;
  private final Drive drive;

  public BlockCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public static int maxTransferBlocks(Capacity capacity) {
    return MAX_TRANSFER_BYTES / capacity.blockSize();
  }

  public int read(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = checkedTransfer(layout, cdb);
    if (layout.forcesUnitAccess(cdb)) {
      drive.flush();
    }
    if (drive.protection().type() != 0) {
      StagedTransfer transfer = new StagedTransfer(unit, task, layout, blocks);
      return finishRead(transfer.read(), transfer.recovered());
    }
    int bytes = blocks * drive.capacity().blockSize();
    Transfers.require(task.dataIn(), bytes);
    try {
      return finishRead(
          bytes, drive.surface().read(layout.lba(cdb), blocks, task.dataIn(), null, unit.modes()));
    } catch (DriveException e) {
      throw cutShort(e, layout.lba(cdb));
    }
  }

  public int write(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = checkedTransfer(layout, cdb);
    int bytes = blocks * drive.capacity().blockSize();
    Recovery.Event recovered;
    if (drive.protection().type() != 0) {
      StagedTransfer transfer = new StagedTransfer(unit, task, layout, blocks);
      bytes = transfer.write();
      recovered = transfer.recovered();
    } else {
      Transfers.require(task.dataOut(), bytes);
      try {
        recovered =
            drive.surface().write(layout.lba(cdb), blocks, task.dataOut(), null, unit.modes());
      } catch (DriveException e) {
        throw cutShort(e, layout.lba(cdb));
      }
    }
    if (layout.forcesUnitAccess(cdb) || !unit.modes().writeCacheEnabled()) {
      drive.flush();
    }
    if (recovered != null && unit.modes().postsRecoveredErrors()) {
      throw new Sense(Condition.WRITE_RECOVERED_WITH_REALLOCATION)
          .withInformation(recovered.lba())
          .afterMoving(bytes);
    }
    return bytes;
  }

  public int verify(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = checkedTransfer(layout, cdb);
    int givenBlocks = switch ((cdb[layout.flagsAt()] >> 1) & 3) { // BYTCHK
          case 0 -> 0;
          case 1 -> blocks;
          case 3 -> Math.min(blocks, 1);
          default -> throw Sense.badCdb(layout.flagsAt(), 2);
        };
    // SBC-4 verifies the medium, so what is cached goes there first.
    drive.flush();
    StagedTransfer transfer = new StagedTransfer(unit, task, layout, blocks);
    return finishRead(transfer.verify(givenBlocks), transfer.recovered());
  }

  /** Flushes everything, and before it returns even with IMMED. */
  public int synchronizeCache(Task task, Initiator initiator) throws Sense, DriveException {
    checkRange(CdbLayout.of(task.cdb()), task.cdb());
    drive.flush();
    return 0;
  }

  private int finishRead(int bytes, Recovery.@Nullable Event recovered) throws Sense {
    if (recovered != null && unit.modes().postsRecoveredErrors()) {
      Condition condition =
          recovered.reallocated()
              ? Condition.RECOVERED_DATA_REALLOCATED
              : Condition.RECOVERED_DATA_RECOMMEND_REASSIGNMENT;
      throw new Sense(condition).withInformation(recovered.lba()).afterMoving(bytes);
    }
    return bytes;
  }

  private Sense cutShort(DriveException failure, long firstLba) {
    Sense sense = unit.senseFor(failure);
    return sense.afterMoving(sense.blocksBefore(firstLba) * drive.capacity().blockSize());
  }

  private void checkProtectCode(CdbLayout layout, int code) throws Sense {
    int type = drive.protection().type();
    // Under type 2, protection goes with the 32-byte commands alone, and they with it alone.
    if (layout == CdbLayout.THIRTY_TWO ? type != 2 : type == 2 && code != 0) {
      throw new Sense(Condition.INVALID_COMMAND_OPERATION_CODE).inCdb(0);
    }
    if (code != 0 && type == 0) {
      throw Sense.badCdb(layout.flagsAt(), 7);
    }
    if (code != 0 && code > drive.model().number(Rule.HIGHEST_PROTECT_CODE)) {
      throw Sense.badCdb(layout.flagsAt(), 7).because(Rule.HIGHEST_PROTECT_CODE);
    }
  }

  private int checkedTransfer(CdbLayout layout, byte[] cdb) throws Sense {
    checkProtectCode(layout, layout.protectCode(cdb));
    long blocks = checkRange(layout, cdb);
    if (blocks * drive.capacity().blockSize() > MAX_TRANSFER_BYTES) {
      throw Sense.badCdb(layout.countAt);
    }
    return (int) blocks;
  }

  private long checkRange(CdbLayout layout, byte[] cdb) throws Sense {
    long lba = layout.lba(cdb);
    long count = layout.count(cdb);
    long blocks = drive.capacity().blocks();
    if (lba < 0 || lba >= blocks || count > blocks - lba) {
      throw new Sense(Condition.LBA_OUT_OF_RANGE).inCdb(layout.lbaAt);
    }
    return count;
  }
}
