package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.drive.FormatRecord;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Command;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** LOG SENSE: the list of pages, and the Format Status page. */
public final class LogSense implements Command.Handler {
  private static final int FORMAT_STATUS = 0x08;
  private static final int LAST_PARAMETER = 4;
  private static final byte BINARY_LIST = 0x03;

  private final Drive drive;

  public LogSense(Drive drive) {
    this.drive = drive;
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    int page = cdb[2] & 0x3F;
    int subpage = Bytes.u8(cdb, 3);
    int firstParameter = Bytes.u16(cdb, 5);
    if (page != 0 && page != FORMAT_STATUS) {
      throw Sense.badCdb(2, 5);
    }
    if (subpage != 0 && subpage != 0xFF) {
      throw Sense.badCdb(3);
    }
    if (firstParameter > (page == FORMAT_STATUS && subpage == 0 ? LAST_PARAMETER : 0)) {
      throw Sense.badCdb(5);
    }
    ByteBuffer reply = ByteBuffer.allocate(512);
    reply.put((byte) (subpage == 0 ? page : page | 0x40)).put((byte) subpage).position(4);
    if (subpage != 0) {
      for (int listed : page == 0 ? List.of(0, FORMAT_STATUS) : List.of(page)) {
        reply.putShort((short) (listed << 8)).putShort((short) ((listed << 8) | 0xFF));
      }
    } else if (page == 0) {
      reply.putShort((short) FORMAT_STATUS);
    } else {
      List<byte[]> values = formatStatus();
      for (int code = firstParameter; code <= LAST_PARAMETER; code++) {
        byte[] value = values.get(code);
        reply.putShort((short) code).put(BINARY_LIST).put((byte) value.length).put(value);
      }
    }
    reply.putShort(2, (short) (reply.position() - 4));
    return Transfers.reply(task, reply, Bytes.u16(cdb, 7));
  }

  /** All ones means "not available": no format yet, or the latest one failed. */
  private List<byte[]> formatStatus() {
    FormatRecord format = drive.lastFormat();
    if (format == null) {
      return List.of(number(-1, 4), number(-1, 8), number(-1, 8), number(-1, 8), number(-1, 4));
    }
    return List.of(
        HexFormat.of().parseHex(format.parameters()),
        number(format.certified(), 8),
        number(format.sparesUsed(), 8),
        number(drive.defects().reassignments() - format.sparesUsed(), 8),
        number(drive.poweredSinceFormat().toMinutes(), 4));
  }

  private static byte[] number(long value, int width) {
    return Arrays.copyOfRange(ByteBuffer.allocate(8).putLong(value).array(), 8 - width, 8);
  }
}
