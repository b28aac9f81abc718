package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.surface.Surface;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** READ LONG and WRITE LONG. A long block is the data, its protection, and eight check bytes. */
final class LongCommands {
  private static final int CHECK_BYTES = 8;

  private final LogicalUnit unit;
  private final Drive drive;

  LongCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  int read(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    long lba = RangeChecks.checkedLba(drive, cdb);
    int length = checkedLength(cdb);
    if (length == 0) {
      return 0;
    }
    ByteBuffer block = ByteBuffer.allocate(length);
    boolean correct = isTen(cdb) ? Bytes.bit(cdb, 1, 1) : Bytes.bit(cdb, 14, 0); // CORRCT
    if (correct) {
      drive
          .surface()
          .read(
              lba, 1, new HeapPayload(block), tuplesIn(block), unit.modes(), Surface.Purpose.READ);
    }
    boolean intact = drive.surface().readRaw(lba, new HeapPayload(block), tuplesIn(block));
    long check = checkBytes(block.array());
    block.position(length - CHECK_BYTES).putLong(intact ? check : ~check);
    return Transfers.reply(task, block, length);
  }

  int write(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    long lba = RangeChecks.checkedLba(drive, cdb);
    boolean markOnly = Bytes.bit(cdb, 1, 6); // WR_UNCOR
    boolean correctionDisabled = Bytes.bit(cdb, 1, 7); // COR_DIS
    if ((markOnly || correctionDisabled) && !drive.model().capabilities().writeUncorrectable()) {
      throw Sense.badCdb(1, correctionDisabled ? 7 : 6).because("write-uncorrectable");
    }
    if (markOnly) {
      drive.surface().markBad(lba, 1, /* marked= */ true);
      return 0;
    }
    int length = checkedLength(cdb);
    if (length == 0) {
      return 0;
    }
    byte[] bytes = Transfers.data(task, length);
    ByteBuffer block = ByteBuffer.wrap(bytes);
    drive.surface().write(lba, 1, new HeapPayload(block), tuplesIn(block), unit.modes());
    drive.flush(lba, 1);
    if (correctionDisabled || block.getLong(length - CHECK_BYTES) != checkBytes(bytes)) {
      drive.surface().markBad(lba, 1, correctionDisabled);
    }
    return length;
  }

  private HeapPayload tuplesIn(ByteBuffer block) {
    return new HeapPayload(
        block.slice(drive.capacity().blockSize(), drive.state().protection().bytesPerBlock()));
  }

  private int checkedLength(byte[] cdb) throws Sense {
    int at = isTen(cdb) ? 7 : 12;
    int asked = Bytes.u16(cdb, at);
    int actual =
        drive.capacity().blockSize() + drive.state().protection().bytesPerBlock() + CHECK_BYTES;
    if (asked != 0 && asked != actual) {
      throw Sense.badCdb(at).withIncorrectLength(asked - actual);
    }
    return asked;
  }

  private static boolean isTen(byte[] cdb) {
    return CdbLayout.of(cdb) == CdbLayout.TEN;
  }

  private static long checkBytes(byte[] block) {
    CRC32 first = new CRC32();
    CRC32C second = new CRC32C();
    first.update(block, 0, block.length - CHECK_BYTES);
    second.update(block, 0, block.length - CHECK_BYTES);
    return (first.getValue() << 32) | second.getValue();
  }
}
