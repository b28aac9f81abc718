package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.surface.Provisioning;
import dev.platter.model.Model;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** WRITE SAME, UNMAP and GET LBA STATUS. An unmapped block is a hole in the image. */
public final class ProvisioningCommands {
  /** It runs alone, so this bounds the time for which it holds up all queues. */
  public static final int MAX_WRITE_SAME_BYTES = 16 << 20;

  public static final int MAX_DESCRIPTORS = 256;

  private static final int HEADER_BYTES = 8;
  private static final int DESCRIPTOR_BYTES = 16;

  private final LogicalUnit unit;
  private final Drive drive;

  public ProvisioningCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  /** A drive is thinly provisioned if it has UNMAP. */
  public static boolean isThin(Model model) {
    return model.offers(0x42);
  }

  public int writeSame(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    RangeChecks.checkProtectCode(drive, layout, layout.protectCode(cdb));
    long blocks = RangeChecks.checkedRangeToEnd(drive, layout, cdb);
    int size = drive.capacity().blockSize();
    if (blocks * size > MAX_WRITE_SAME_BYTES) {
      throw Sense.badCdb(layout.countAt);
    }
    int sent = Bytes.bit(cdb, 1, 0) ? 0 : 1; // NDOB
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    int bytes = transfer.expect(sent);
    if (task.dataOut().length() != bytes) {
      throw Sense.badCdb(1, 0);
    }
    byte[] block = transfer.stored.data().bytes().array();
    Arrays.fill(block, 0, size, (byte) 0);
    transfer.receive(0, 0, sent, transfer.stored);
    // SBC-4 unmaps only if the blocks would then read as what was sent.
    if (Bytes.bit(cdb, 1, 3)
        && !transfer.buffers.hasTuples()
        && Arrays.equals(block, 0, size, new byte[size], 0, size)) {
      drive.provisioning().release(layout.lba(cdb), blocks, unit.modes());
    } else {
      repeat(transfer, (int) blocks);
    }
    return TransferCompletion.ofWrite(
        unit, task, blocks, /* forced= */ false, bytes, transfer.recovered());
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
    if (count > MAX_DESCRIPTORS) {
      throw Sense.badParameter(2);
    }
    int end = HEADER_BYTES + count * DESCRIPTOR_BYTES;
    for (int at = HEADER_BYTES; at < end; at += DESCRIPTOR_BYTES) {
      long lba = Bytes.field(list, at, 8);
      if (lba < 0 || Bytes.u32(list, at + 8) > drive.capacity().blocks() - lba) {
        throw new Sense(Condition.LBA_OUT_OF_RANGE).inParameters(at);
      }
    }
    for (int at = HEADER_BYTES; at < end; at += DESCRIPTOR_BYTES) {
      drive.provisioning().release(Bytes.field(list, at, 8), Bytes.u32(list, at + 8), unit.modes());
    }
    return unit.modes().writeCacheEnabled() ? length : unit.endAfterSync(task, length);
  }

  public int getLbaStatus(Task task, Initiator initiator) throws Sense, DriveException {
    long lba = Bytes.field(task.cdb(), 2, 8);
    long room = Bytes.u32(task.cdb(), 10);
    long end = drive.capacity().blocks();
    if (lba < 0 || lba >= end) {
      throw new Sense(Condition.LBA_OUT_OF_RANGE).inCdb(2);
    }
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

  /** Writes the block in the staging's {@code stored} again and again. */
  private void repeat(StagedTransfer transfer, int blocks) throws Sense {
    int size = drive.capacity().blockSize();
    int tupleBytes = drive.protection().bytesPerBlock();
    ByteBuffer tuples = transfer.given.tuples().bytes();
    for (int i = 0; i < Math.min(blocks, transfer.batchBlocks()); i++) {
      transfer.given.data().put(i * size, transfer.stored.data().bytes(), 0, size);
      tuples.put(i * tupleBytes, transfer.stored.tuples().bytes(), 0, tupleBytes);
    }
    for (int first = 0; first < blocks; first += transfer.batchBlocks()) {
      int count = Math.min(transfer.batchBlocks(), blocks - first);
      boolean countsUp = transfer.buffers.hasTuples() && drive.protection().type() == 1;
      for (int i = 0; countsUp && i < count; i++) {
        tuples.putInt(i * tupleBytes + 4, transfer.stored.tuples().bytes().getInt(4) + first + i);
      }
      transfer.store(first, count, !transfer.buffers.hasTuples());
    }
  }
}
