package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Protection;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;

/** READ CAPACITY. The obsolete PMI bit is accepted: no block is followed by a delay. */
final class ReadCapacity {
  private final LogicalUnit unit;
  private final Drive drive;

  ReadCapacity(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  int read10(Task task, Initiator initiator) throws Sense {
    requirePmiForAnLba(task.cdb(), 4, 8);
    Capacity capacity = shownCapacity();
    int lastLba = (int) Math.min(capacity.blocks() - 1, 0xFFFFFFFFL);
    ByteBuffer reply = ByteBuffer.allocate(8).putInt(lastLba).putInt(capacity.blockSize());
    return Transfers.reply(task, reply, 8);
  }

  int read16(Task task, Initiator initiator) throws Sense {
    requirePmiForAnLba(task.cdb(), 8, 14);
    Capacity capacity = shownCapacity();
    ByteBuffer reply = ByteBuffer.allocate(32);
    Protection protection = drive.state().protection();
    if (protection.type() != 0) {
      reply.put(12, (byte) (((protection.type() - 1) << 1) | 1)); // P_TYPE, PROT_EN
      reply.put(13, (byte) (protection.exponent() << 4));
    }
    if (drive.zones() != null) {
      reply.put(12, (byte) 0x10); // RC BASIS: the last block of all zones
    }
    PhysicalBlocks physical = drive.physicalBlocks();
    int provisioning = drive.model().isThin() ? 0xC000 : 0; // LBPME, LBPRZ
    reply
        .put(13, (byte) (reply.get(13) | physical.exponent()))
        .putShort(14, (short) (provisioning | physical.lowestAligned()));
    reply.putLong(capacity.blocks() - 1).putInt(capacity.blockSize()).position(32);
    return Transfers.reply(task, reply, Bytes.u32(task.cdb(), 10));
  }

  /** The reply cannot say "no blocks", so an empty drive gives a last LBA of zero. */
  private Capacity shownCapacity() throws Sense {
    if (!drive.state().isFormatCorrupt()) {
      return drive.capacity();
    }
    return switch (drive.model().format().corruptCapacity()) {
      case PREVIOUS -> drive.capacity();
      case EMPTY -> new Capacity(drive.capacity().blockSize(), 1);
      case FAILS -> throw unit.formatCorrupted().because("corrupt-capacity");
    };
  }

  private static void requirePmiForAnLba(byte[] cdb, int lbaBytes, int pmiAt) throws Sense {
    if (Bytes.field(cdb, 2, lbaBytes) != 0 && !Bytes.bit(cdb, pmiAt, 0)) {
      throw Sense.badCdb(2);
    }
  }
}
