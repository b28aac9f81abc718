package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Protection;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;

/** READ CAPACITY. The obsolete PMI bit is accepted: no block is followed by a delay. */
final class ReadCapacity {
  private final Drive drive;

  ReadCapacity(Drive drive) {
    this.drive = drive;
  }

  int read10(Task task, Initiator initiator) throws Sense {
    requirePmiForAnLba(task.cdb(), 4, 8);
    Capacity capacity = drive.capacity();
    int lastLba = (int) Math.min(capacity.blocks() - 1, 0xFFFFFFFFL);
    ByteBuffer reply = ByteBuffer.allocate(8).putInt(lastLba).putInt(capacity.blockSize());
    return Transfers.reply(task, reply, 8);
  }

  int read16(Task task, Initiator initiator) throws Sense {
    requirePmiForAnLba(task.cdb(), 8, 14);
    Capacity capacity = drive.capacity();
    ByteBuffer reply = ByteBuffer.allocate(32);
    Protection protection = drive.protection();
    if (protection.type() != 0) {
      reply.put(12, (byte) (((protection.type() - 1) << 1) | 1)); // P_TYPE, PROT_EN
      reply.put(13, (byte) (protection.exponent() << 4));
    }
    if (ProvisioningCommands.isThin(drive.model())) {
      reply.put(14, (byte) 0xC0); // LBPME, LBPRZ
    }
    reply.putLong(capacity.blocks() - 1).putInt(capacity.blockSize()).position(32);
    return Transfers.reply(task, reply, Bytes.u32(task.cdb(), 10));
  }

  private static void requirePmiForAnLba(byte[] cdb, int lbaBytes, int pmiAt) throws Sense {
    if (Bytes.field(cdb, 2, lbaBytes) != 0 && !Bytes.bit(cdb, pmiAt, 0)) {
      throw Sense.badCdb(2);
    }
  }
}
