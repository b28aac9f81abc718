package dev.platter.scsi.mode;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Capacity;
import dev.platter.model.FormatRules;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.page.ModePage;
import dev.platter.scsi.page.ModeSettings;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.List;

/** MODE SENSE (6) and (10). */
final class ModeSense {
  private static final int ALL_PAGES = 0x3F;
  private static final int ALL_SUBPAGES = 0xFF;
  private static final int WRITE_PROTECTED = 0x80;
  private static final int DPOFUA = 0x10;
  private static final int SAVABLE = 0x80;
  private static final int MAX_BYTES_6 = 256;
  private static final int MAX_BYTES_10 = 4096;

  private final Drive drive;
  private final ModeSettings modes;

  ModeSense(LogicalUnit unit) {
    drive = unit.drive();
    modes = unit.modes();
  }

  int sense6(Task task, Initiator initiator) throws Sense {
    ByteBuffer reply = ByteBuffer.allocate(MAX_BYTES_6).position(4);
    reply.put(2, deviceByte()).put(3, (byte) putBlockDescriptor(reply, task.cdb()));
    putPages(reply, task.cdb());
    reply.put(0, (byte) (reply.position() - 1));
    return Transfers.reply(task, reply, Bytes.u8(task.cdb(), 4));
  }

  int sense10(Task task, Initiator initiator) throws Sense {
    ByteBuffer reply = ByteBuffer.allocate(MAX_BYTES_10).position(8);
    int descriptorBytes = putBlockDescriptor(reply, task.cdb());
    reply.put(3, deviceByte()).put(4, (byte) (descriptorBytes == 16 ? 1 : 0));
    reply.putShort(6, (short) descriptorBytes);
    putPages(reply, task.cdb());
    reply.putShort(0, (short) (reply.position() - 2));
    return Transfers.reply(task, reply, Bytes.u16(task.cdb(), 7));
  }

  private byte deviceByte() {
    return (byte) (DPOFUA | (modes.isWriteProtected() ? WRITE_PROTECTED : 0));
  }

  /** Always current values, whatever the page control says (SPC-5). Returns the length. */
  private int putBlockDescriptor(ByteBuffer reply, byte[] cdb) {
    Capacity capacity =
        drive.model().mode().showsPendingBlockSize() ? modes.selectedCapacity() : drive.capacity();
    boolean showsNone =
        drive.state().isFormatCorrupt()
            && drive.model().format().corruptCapacity() == FormatRules.CorruptCapacity.EMPTY;
    long blocks = showsNone ? 0 : capacity.blocks();
    if (Bytes.bit(cdb, 1, 3)) { // DBD
      return 0;
    }
    if (Bytes.bit(cdb, 1, 4)) { // LLBAA
      reply.putLong(blocks).putInt(0).putInt(capacity.blockSize());
      return 16;
    }
    reply.putInt((int) Math.min(blocks, 0xFFFFFFFFL)).putInt(capacity.blockSize());
    return 8;
  }

  private void putPages(ByteBuffer reply, byte[] cdb) throws Sense {
    int code = cdb[2] & ALL_PAGES;
    int subpage = Bytes.u8(cdb, 3);
    List<ModePage> pages =
        modes.offered().stream().filter(page -> code == ALL_PAGES || code == page.code()).toList();
    // A SCSI drive without the vendor's page 00h gives the header and the block descriptor for it.
    boolean needsNoPage = code == ALL_PAGES || (code == 0 && !drive.model().ata().present());
    if (pages.isEmpty() && !needsNoPage) {
      throw Sense.badCdb(2, 5);
    }
    if (subpage != 0
        && subpage != ALL_SUBPAGES
        && (code == ALL_PAGES || pages.stream().noneMatch(page -> page.subpage() == subpage))) {
      throw Sense.badCdb(3);
    }
    for (ModePage page : pages) {
      // The six-byte command leaves out the pages that its length field cannot count.
      if ((subpage == ALL_SUBPAGES || subpage == page.subpage())
          && page.length() <= reply.remaining()) {
        byte[] values = modes.valuesOf(page, ModeSettings.Values.of(Bytes.u8(cdb, 2) >> 6));
        reply.put((byte) (values[0] | (page.isSavable() ? SAVABLE : 0)));
        reply.put(values, 1, values.length - 1);
      }
    }
  }
}
