package dev.platter.scsi.primary;

import dev.platter.drive.DriveException;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;

/** The small commands that concern the logical unit as a whole. */
final class UnitCommands {
  private final LogicalUnit unit;

  UnitCommands(LogicalUnit unit) {
    this.unit = unit;
  }

  int testUnitReady(Task task, Initiator initiator) throws Sense {
    Sense complaint = unit.readiness();
    if (complaint != null) {
      throw complaint;
    }
    return 0;
  }

  int requestSense(Task task, Initiator initiator) throws Sense {
    if (Bytes.bit(task.cdb(), 1, 0) && !unit.drive().model().capabilities().descriptorSense()) {
      throw Sense.badCdb(1, 0).because("descriptor-sense");
    }
    Sense sense =
        task.lun() == 0
            ? initiator.takePendingSense()
            : new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
    if (sense == null) {
      sense = unit.readiness();
    }
    if (sense == null) {
      sense = unit.exceptions().onRequest();
    }
    if (sense == null) {
      double progress = unit.drive().selfTests().progress();
      // SPC-5 gives a background self-test's progress under the key NO SENSE.
      sense =
          progress < 1
              ? new Sense(Condition.SELF_TEST_IN_PROGRESS.triple() & 0xFFFF).withProgress(progress)
              : new Sense(Condition.NO_SENSE);
    }
    byte[] data = sense.encode(Bytes.bit(task.cdb(), 1, 0));
    return Transfers.reply(
        task, ByteBuffer.allocate(data.length).put(data), Bytes.u8(task.cdb(), 4));
  }

  int reportLuns(Task task, Initiator initiator) throws Sense {
    Sense busy = unit.isFormatting() ? unit.readiness() : null;
    if (busy != null && !unit.drive().model().format().reportLunsWhileFormatting()) {
      throw busy.because("report-luns-while-formatting");
    }
    int luns =
        switch (Bytes.u8(task.cdb(), 2)) {
          case 0x00, 0x02, 0x11 -> 1;
          // There are no well-known, administrative or subsidiary logical units.
          case 0x01, 0x10, 0x12 -> 0;
          default -> throw Sense.badCdb(2);
        };
    ByteBuffer reply = ByteBuffer.allocate(16).putInt(8 * luns).position(8 + 8 * luns);
    return Transfers.reply(task, reply, Bytes.u32(task.cdb(), 6));
  }

  int startStopUnit(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    int powerCondition = Bytes.u8(cdb, 4) >> 4;
    boolean active = powerCondition == 1;
    if (powerCondition > 1) {
      throw Sense.badCdb(4, 7);
    }
    if (cdb[3] != 0) {
      throw Sense.badCdb(3, 3);
    }
    if (!active && Bytes.bit(cdb, 4, 1)) {
      throw Sense.badCdb(4, 1); // LOEJ: the medium is fixed
    }
    boolean stop = !active && !Bytes.bit(cdb, 4, 0);
    boolean noFlush = Bytes.bit(cdb, 4, 2);
    if (stop && !noFlush) {
      unit.drive().flush();
    }
    if (stop) {
      unit.spindle().stop();
    } else {
      unit.spindle().start();
    }
    return 0;
  }
}
