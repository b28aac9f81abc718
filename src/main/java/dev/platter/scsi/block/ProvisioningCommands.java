package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.surface.Provisioning;
import dev.platter.model.BlockLimits;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;

/** UNMAP and GET LBA STATUS. An unmapped block is a hole in the image. */
final class ProvisioningCommands {

  /** In one reply of GET LBA STATUS. */
  private static final int MAX_DESCRIPTORS = 256;

  private static final int HEADER_BYTES = 8;
  private static final int DESCRIPTOR_BYTES = 16;

  private final LogicalUnit unit;
  private final Drive drive;

  public ProvisioningCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public int unmap(Task task, Initiator initiator) throws Sense, DriveException {
    int length = Bytes.u16(task.cdb(), 7);
    if (length == 0) {
      return 0;
    }
    if (length < HEADER_BYTES) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(7);
    }
    byte[] list = Transfers.data(task, length);
    // SBC-4 ignores a last descriptor that is cut off.
    int count = Math.min(Bytes.u16(list, 2), length - HEADER_BYTES) / DESCRIPTOR_BYTES;
    BlockLimits limits = drive.model().limits();
    if (count > limits.maxUnmapDescriptors()) {
      throw Sense.badParameter(2);
    }
    int end = HEADER_BYTES + count * DESCRIPTOR_BYTES;
    long total = 0;
    for (int at = HEADER_BYTES; at < end; at += DESCRIPTOR_BYTES) {
      long lba = Bytes.field(list, at, 8);
      if (lba < 0 || Bytes.u32(list, at + 8) > drive.capacity().blocks() - lba) {
        throw Sense.outOfRange(lba, drive.capacity().blocks()).inParameters(at);
      }
      total += Bytes.u32(list, at + 8);
      if (total > limits.maxUnmap() && limits.maxUnmap() != BlockLimits.MAX_32) {
        throw Sense.badParameter(at + 8).because("max-unmap");
      }
    }
    for (int at = HEADER_BYTES; at < end; at += DESCRIPTOR_BYTES) {
      long lba = Bytes.field(list, at, 8);
      long blocks = Bytes.u32(list, at + 8);
      drive.provisioning().release(lba, blocks, unit.modes());
      if (!unit.modes().writeCacheEnabled()) {
        drive.surface().writeBack(lba, blocks);
      }
    }
    return unit.modes().writeCacheEnabled() ? length : unit.endAfterSync(task, initiator, length);
  }

  public int getLbaStatus(Task task, Initiator initiator) throws Sense, DriveException {
    long lba = RangeChecks.checkedLba(drive, task.cdb());
    long room = Bytes.u32(task.cdb(), 10);
    long end = drive.capacity().blocks();

    ByteBuffer reply =
        ByteBuffer.allocate(HEADER_BYTES + MAX_DESCRIPTORS * DESCRIPTOR_BYTES)
            .position(HEADER_BYTES);
    do {
      Provisioning.Extent extent =
          drive.provisioning().extentAt(lba, Math.min(end, lba + 0xFFFFFFFFL));
      reply.putLong(lba).putInt((int) extent.blocks()).putInt(extent.released() ? 1 << 24 : 0);
      lba += extent.blocks();
    } while (lba < end && reply.hasRemaining() && reply.position() + DESCRIPTOR_BYTES <= room);
    return Transfers.reply(task, reply.putInt(0, reply.position() - 4), room);
  }
}
