package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import dev.platter.model.BlockLimits;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import org.jspecify.annotations.Nullable;

/** The writes that no other command, on any queue, can see half done. They run alone. */
final class AtomicCommands {
  private static final int BOUNDARY_AT = 10;

  private static final CdbLayout LAYOUT = CdbLayout.SIXTEEN;

  private final LogicalUnit unit;
  private final Drive drive;

  public AtomicCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public int compareAndWrite(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks = RangeChecks.checkedTransfer(drive, LAYOUT, task.cdb());
    if (blocks > drive.model().limits().maxCompareAndWrite()) {
      throw Sense.badCdb(13).because("max-compare-and-write");
    }
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    int bytes = transfer.expect(2 * blocks);
    // With any other length, the data to write would be taken from the wrong place.
    if (task.dataOut().length() != bytes) {
      throw Sense.badCdb(13);
    }
    transfer.compare(blocks, blocks);
    transfer.writeFrom(blocks, blocks);
    return end(task, initiator, blocks, bytes, transfer.recovered());
  }

  public int orWrite(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks = RangeChecks.checkedTransfer(drive, LAYOUT, task.cdb());
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    int bytes = transfer.expect(blocks);
    Transfers.require(task.dataOut(), bytes);
    transfer.checkAhead(0, blocks);
    byte[] old = transfer.stored.data().bytes().array();
    byte[] given = transfer.given.data().bytes().array();
    for (int first = 0; first < blocks; first += transfer.batchAt(first, blocks)) {
      int count = transfer.batchAt(first, blocks);
      transfer.load(first, count, true, Surface.Purpose.READ);
      transfer.receive(0, first, count, transfer.given);
      for (int at = 0; at < count * drive.capacity().blockSize(); at++) {
        given[at] = (byte) (given[at] | old[at]);
      }
      transfer.store(first, count, true);
    }
    return end(task, initiator, blocks, bytes, transfer.recovered());
  }

  public int writeAtomic(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks = checkedAtomic(task.cdb());
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    int bytes = transfer.expect(blocks);
    Transfers.require(task.dataOut(), bytes);
    if (blocks == 0) {
      return 0;
    }
    BlockBatch all =
        new BlockBatch(
            new HeapPayload(blocks * drive.capacity().blockSize()),
            new HeapPayload(blocks * drive.state().protection().bytesPerBlock()));
    transfer.receive(0, 0, blocks, all);
    if (!transfer.buffers.hasTuples()) {
      transfer.protect(0, blocks, all);
    }
    long lba = LAYOUT.lba(task.cdb());
    return end(
        task,
        initiator,
        blocks,
        bytes,
        drive
            .atomicWrites()
            .write(new BlockCopy(lba, blocks, all.data(), all.tuples()), unit.modes()));
  }

  /** SBC-4, 4.29.1. With a boundary it still makes one atomic operation of all the blocks. */
  private int checkedAtomic(byte[] cdb) throws Sense {
    BlockLimits limits = drive.model().limits();
    int boundary = Bytes.u16(cdb, BOUNDARY_AT);
    int granularity = Math.max(1, limits.atomicGranularity());
    if (boundary > limits.maxAtomicBoundary() || boundary % granularity != 0) {
      throw Sense.badCdb(BOUNDARY_AT).because("max-atomic-boundary");
    }
    int blocks = RangeChecks.checkedTransfer(drive, CdbLayout.ATOMIC, cdb);
    if (blocks > limits.atomicBlocks(drive.capacity().blockSize(), boundary != 0)
        || blocks % granularity != 0) {
      throw Sense.badCdb(CdbLayout.ATOMIC.countAt);
    }
    if (LAYOUT.lba(cdb) % Math.max(1, limits.atomicAlignment()) != 0) {
      throw Sense.badCdb(LAYOUT.lbaAt).because("atomic-alignment");
    }
    return blocks;
  }

  private int end(
      Task task,
      Initiator initiator,
      int blocks,
      int bytes,
      ErrorRecovery.@Nullable Event recovered)
      throws Sense, DriveException {
    return TransferCompletion.ofWrite(
        unit, task, initiator, blocks, LAYOUT.forcesUnitAccess(task.cdb()), bytes, recovered);
  }
}
