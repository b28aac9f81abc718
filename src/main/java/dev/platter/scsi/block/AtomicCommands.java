package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.HeapPayload;
import dev.platter.drive.Recovery;
import dev.platter.drive.Surface;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import org.jspecify.annotations.Nullable;

/** The writes that no other command, on any queue, can see half done. They run alone. */
public final class AtomicCommands {
  public static final int MAX_COMPARE_BLOCKS = 255;
  public static final int MAX_ATOMIC_BYTES = 1 << 20;

  private static final CdbLayout LAYOUT = CdbLayout.SIXTEEN;

  private final LogicalUnit unit;
  private final Drive drive;

  public AtomicCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public int compareAndWrite(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks =
        RangeChecks.checkedTransfer(drive, LAYOUT, task.cdb(), RangeChecks.MAX_TRANSFER_BYTES);
    Staging staging = Staging.begin(unit, task);
    int bytes = staging.expect(2 * blocks);
    // With any other length, the data to write would be taken from the wrong place.
    if (task.dataOut().length() != bytes) {
      throw Sense.badCdb(13);
    }
    staging.compare(blocks, blocks);
    staging.writeFrom(blocks, blocks);
    return end(task, blocks, bytes, staging.recovered());
  }

  public int orWrite(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks =
        RangeChecks.checkedTransfer(drive, LAYOUT, task.cdb(), RangeChecks.MAX_TRANSFER_BYTES);
    Staging staging = Staging.begin(unit, task);
    int bytes = staging.expect(blocks);
    Transfers.require(task.dataOut(), bytes);
    staging.checkAhead(0, blocks);
    byte[] old = staging.stored.data().bytes().array();
    byte[] given = staging.given.data().bytes().array();
    for (int first = 0; first < blocks; first += staging.batchBlocks()) {
      int count = Math.min(staging.batchBlocks(), blocks - first);
      staging.load(first, count, true, Surface.Purpose.READ);
      staging.receive(0, first, count, staging.given);
      for (int at = 0; at < count * drive.capacity().blockSize(); at++) {
        given[at] = (byte) (given[at] | old[at]);
      }
      staging.store(first, count, true);
    }
    return end(task, blocks, bytes, staging.recovered());
  }

  public int writeAtomic(Task task, Initiator initiator) throws Sense, DriveException {
    int blocks = RangeChecks.checkedTransfer(drive, LAYOUT, task.cdb(), MAX_ATOMIC_BYTES);
    Staging staging = Staging.begin(unit, task);
    int bytes = staging.expect(blocks);
    Transfers.require(task.dataOut(), bytes);
    if (blocks == 0) {
      return 0;
    }
    Batch all =
        new Batch(
            new HeapPayload(blocks * drive.capacity().blockSize()),
            new HeapPayload(blocks * drive.protection().bytesPerBlock()));
    staging.receive(0, 0, blocks, all);
    if (!staging.carriage.hasTuples()) {
      staging.protect(0, blocks, all);
    }
    long lba = LAYOUT.lba(task.cdb());
    return end(
        task,
        blocks,
        bytes,
        drive.surface().writeAtomically(lba, blocks, all.data(), all.tuples(), unit.modes()));
  }

  private int end(Task task, int blocks, int bytes, Recovery.@Nullable Event recovered)
      throws Sense, DriveException {
    return Endings.ofWrite(
        unit, task, blocks, LAYOUT.forcesUnitAccess(task.cdb()), bytes, recovered);
  }
}
