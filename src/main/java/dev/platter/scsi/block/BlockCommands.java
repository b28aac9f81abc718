package dev.platter.scsi.block;

import dev.platter.drive.Capacity;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;

/** READ, WRITE, VERIFY and SYNCHRONIZE CACHE. A read or write that succeeds allocates nothing. */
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
    int bytes = blocks * drive.capacity().blockSize();
    Transfers.require(task.dataIn(), bytes);
    if (layout.forcesUnitAccess(cdb)) {
      drive.flush();
    }
    drive.read(layout.lba(cdb), blocks, task.dataIn());
    return bytes;
  }

  public int write(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = checkedTransfer(layout, cdb);
    int bytes = blocks * drive.capacity().blockSize();
    Transfers.require(task.dataOut(), bytes);
    drive.write(layout.lba(cdb), blocks, task.dataOut());
    if (layout.forcesUnitAccess(cdb) || !unit.modes().writeCacheEnabled()) {
      drive.flush();
    }
    return bytes;
  }

  public int verify(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    int blocks = checkedTransfer(layout, cdb);
    int blockSize = drive.capacity().blockSize();
    int expectedBytes = switch ((cdb[1] >> 1) & 3) { // BYTCHK
          case 0 -> 0;
          case 1 -> blocks * blockSize;
          case 3 -> Math.min(blocks, 1) * blockSize;
          default -> throw Sense.badCdb(1, 2);
        };
    Transfers.require(task.dataOut(), expectedBytes);
    // SBC-4 verifies the medium, so what is cached goes there first.
    drive.flush();
    Comparison comparison = new Comparison(task.dataOut(), expectedBytes);
    drive.read(layout.lba(cdb), blocks, comparison);
    comparison.requireMatch();
    return expectedBytes;
  }

  /** Flushes everything, and before it returns even with IMMED. */
  public int synchronizeCache(Task task, Initiator initiator) throws Sense, DriveException {
    checkRange(CdbLayout.of(task.cdb()), task.cdb());
    drive.flush();
    return 0;
  }

  private int checkedTransfer(CdbLayout layout, byte[] cdb) throws Sense {
    if (layout.asksForProtection(cdb)) {
      throw Sense.badCdb(1, 7);
    }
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
