package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;

/** REASSIGN BLOCKS. A bad list moves no block; a lack of spares stops at the first one not done. */
final class ReassignBlocks implements Command.Handler {
  private static final int HEADER_BYTES = 4;

  private final LogicalUnit unit;
  private final Drive drive;

  ReassignBlocks(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense, DriveException {
    int width = Bytes.bit(task.cdb(), 1, 1) ? 8 : 4; // LONGLBA
    int lengthAt = Bytes.bit(task.cdb(), 1, 0) ? 0 : 2; // LONGLIST
    if (width == 8 && !drive.model().reassign().longLba()) {
      throw Sense.badCdb(1, 1).because("reassign-long-lba");
    }
    byte[] header = Transfers.parameters(task, HEADER_BYTES);
    for (int reserved = 0; reserved < lengthAt; reserved++) {
      Sense.allowOnly(header, reserved, 0);
    }
    long length = Bytes.field(header, lengthAt, HEADER_BYTES - lengthAt);
    if (length % width != 0) {
      throw Sense.badParameter(lengthAt).withCommandSpecific(-1);
    }
    if (length / width > drive.model().reassign().maxBlocks()) {
      throw Sense.badParameter(lengthAt).withCommandSpecific(-1).because("max-reassign-blocks");
    }
    byte[] list = Transfers.parameters(task, HEADER_BYTES + (int) length);
    long[] lbas = new long[(int) length / width];
    for (int i = 0; i < lbas.length; i++) {
      int at = HEADER_BYTES + i * width;
      lbas[i] = Bytes.field(list, at, width);
      if (lbas[i] < 0 || lbas[i] >= drive.capacity().blocks()) {
        throw new Sense(Condition.LBA_OUT_OF_RANGE).inParameters(at).withCommandSpecific(lbas[0]);
      }
    }
    int done = drive.surface().reassign(lbas);
    if (done < lbas.length) {
      throw new Sense(unit.noSpares()).withCommandSpecific(lbas[done]).afterMoving(list.length);
    }
    return list.length;
  }
}
