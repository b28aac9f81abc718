package dev.platter.scsi.block;

import dev.platter.drive.DriveException;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import org.jspecify.annotations.Nullable;

/**
 * Ends reads and writes once their data has moved: syncs, and reports recovered errors. Each method
 * returns the value for the handler to return.
 */
final class TransferCompletion {
  private TransferCompletion() {}

  static int ofRead(
      LogicalUnit unit, Surface.Purpose purpose, int bytes, ErrorRecovery.@Nullable Event recovered)
      throws Sense {
    if (recovered != null && unit.modes().postsRecoveredErrors(purpose)) {
      Condition condition =
          recovered.reallocated()
              ? Condition.RECOVERED_DATA_REALLOCATED
              : Condition.RECOVERED_DATA_RECOMMEND_REASSIGNMENT;
      throw new Sense(condition).withInformation(recovered.lba()).afterMoving(bytes);
    }
    return bytes;
  }

  /** How many blocks a read has for the initiator despite an error: under TB, the bad one too. */
  static int blocksRead(LogicalUnit unit, Sense error, long firstLba) {
    return error.blocksBefore(firstLba)
        + (error.isReadError() && unit.modes().transfersBadBlock() ? 1 : 0);
  }

  static int ofWrite(
      LogicalUnit unit,
      Task task,
      Initiator sender,
      long blocks,
      boolean forced,
      int bytes,
      ErrorRecovery.@Nullable Event recovered)
      throws Sense, DriveException {
    boolean durable = forced || !unit.modes().writeCacheEnabled();
    if (durable) {
      unit.drive().surface().writeBack(CdbLayout.of(task.cdb()).lba(task.cdb()), blocks);
    }
    if (recovered != null && unit.modes().postsRecoveredErrors(Surface.Purpose.READ)) {
      if (durable) {
        unit.drive().sync();
      }
      throw new Sense(Condition.WRITE_RECOVERED_WITH_REALLOCATION)
          .withInformation(recovered.lba())
          .afterMoving(bytes);
    }
    return durable ? unit.endAfterSync(task, sender, bytes) : bytes;
  }
}
