package dev.platter.scsi.primary;

import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.TargetPorts;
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
    // SPC-4, 6.39: wherever INQUIRY has the peripheral qualifier 011b or 001b.
    Sense sense =
        task.lun() == 0 && unit.ports().stateFor(initiator) != TargetPorts.State.UNAVAILABLE
            ? unit.takePendingSense(initiator)
            : new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
    byte[] data =
        (sense == null ? pollableSense(initiator) : sense)
            .encode(Bytes.bit(task.cdb(), 1, 0), unit.drive().model().capabilities());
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

  /** SPC-4, 6.36. Of SAM's functions there is no CLEAR ACA or QUERY ASYNCHRONOUS EVENT. */
  int reportTaskManagementFunctions(Task task, Initiator initiator) throws Sense {
    long room = Bytes.u32(task.cdb(), 6);
    if (room < 4) {
      throw Sense.badCdb(6);
    }
    int more = Bytes.bit(task.cdb(), 2, 7) ? 12 : 0; // REPD; no timeouts are given
    ByteBuffer reply = ByteBuffer.allocate(16).putInt(0xDC03_0000 | more).position(4 + more);
    return Transfers.reply(task, reply, room);
  }

  /** In the order of SPC-4, 5.11.2.2. */
  private Sense pollableSense(Initiator initiator) {
    Sense sense = unit.ports().obstacleFor(initiator);
    if (sense == null) {
      sense = unit.readiness();
    }
    double progress = unit.drive().selfTests().progress();
    if (sense == null && progress < 1) {
      sense = new Sense(Condition.SELF_TEST_IN_PROGRESS).withProgress(progress);
    }
    if (sense == null) {
      sense = unit.exceptions().onRequest();
    }
    if (sense == null) {
      sense = unit.power().pollableSense();
    }
    return sense == null ? new Sense(Condition.NO_SENSE) : sense;
  }
}
