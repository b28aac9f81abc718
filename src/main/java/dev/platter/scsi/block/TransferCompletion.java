package dev.platter.scsi.block;

import dev.platter.drive.DriveException;
import dev.platter.drive.ErrorRecovery;
import dev.platter.scsi.Condition;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import org.jspecify.annotations.Nullable;

/** How reads and writes end once their data has moved. Each returns what the handler should. */
final class TransferCompletion {
  private TransferCompletion() {}

  static int ofRead(LogicalUnit unit, int bytes, ErrorRecovery.@Nullable Event recovered)
      throws Sense {
    if (recovered != null && unit.modes().postsRecoveredErrors()) {
      Condition condition =
          recovered.reallocated()
              ? Condition.RECOVERED_DATA_REALLOCATED
              : Condition.RECOVERED_DATA_RECOMMEND_REASSIGNMENT;
      throw new Sense(condition).withInformation(recovered.lba()).afterMoving(bytes);
    }
    return bytes;
  }

  static int ofWrite(
      LogicalUnit unit,
      Task task,
      long blocks,
      boolean forced,
      int bytes,
      ErrorRecovery.@Nullable Event recovered)
      throws Sense, DriveException {
    boolean durable = forced || !unit.modes().writeCacheEnabled();
    if (durable) {
      unit.drive().surface().writeBack(CdbLayout.of(task.cdb()).lba(task.cdb()), blocks);
    }
    if (recovered != null && unit.modes().postsRecoveredErrors()) {
      if (durable) {
        unit.drive().sync();
      }
      throw new Sense(Condition.WRITE_RECOVERED_WITH_REALLOCATION)
          .withInformation(recovered.lba())
          .afterMoving(bytes);
    }
    return durable ? unit.endAfterSync(task, bytes) : bytes;
  }
}
