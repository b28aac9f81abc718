package dev.platter.scsi.primary;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.DriveIdentity;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * REPORT and SET IDENTIFYING INFORMATION (SPC-4, 6.32 and 6.43), for the one type that is
 * mandatory.
 */
final class IdentifyingInformation {
  private final LogicalUnit unit;

  IdentifyingInformation(LogicalUnit unit) {
    this.unit = unit;
  }

  int report(Task task, Initiator initiator) {
    byte[] information = unit.drive().state().identity().information().bytes();
    ByteBuffer reply =
        ByteBuffer.allocate(4 + information.length).putInt(information.length).put(information);
    return Transfers.reply(task, reply, Bytes.u32(task.cdb(), 6));
  }

  int set(Task task, Initiator initiator) throws Sense, DriveException {
    long length = Bytes.u32(task.cdb(), 6);
    if (length > DriveIdentity.MAX_INFORMATION_BYTES) {
      throw Sense.badCdb(6);
    }
    byte[] information = Transfers.data(task, (int) length);
    if (unit.drive().isReadOnly()) {
      throw new Sense(Condition.WRITE_PROTECTED);
    }
    if (!Arrays.equals(information, unit.drive().state().identity().information().bytes())) {
      unit.drive().save(next -> next.identity = next.identity.withInformation(information));
      unit.tellOthers(initiator, Condition.DEVICE_IDENTIFIER_CHANGED);
    }
    return information.length;
  }
}
