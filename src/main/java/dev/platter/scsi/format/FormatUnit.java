package dev.platter.scsi.format;

import dev.platter.drive.Capacity;
import dev.platter.drive.DefectMap;
import dev.platter.drive.DriveException;
import dev.platter.drive.FormatPlan;
import dev.platter.drive.Spot;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Command;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** FORMAT UNIT: turns the CDB and its parameter list into a plan for the format engine. */
public final class FormatUnit implements Command.Handler {
  private static final int MAX_DEFECTS = 65536;
  private static final int FOV = 0x80;
  private static final int DCRT = 0x20;
  private static final int STPF = 0x10;
  private static final int IP = 0x08;
  private static final int OBSOLETE_DSP = 0x04;
  private static final int IMMED = 0x02;
  private static final int SI = 0x20;
  private static final int DEFAULT_PATTERN = 0;
  private static final int REPEATED_PATTERN = 1;

  private final LogicalUnit unit;

  public FormatUnit(LogicalUnit unit) {
    this.unit = unit;
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    if ((cdb[1] & 0xC0) != 0) {
      throw Sense.badCdb(1, 7); // FMTPINFO: no protection information
    }
    if (cdb[4] != 0) {
      throw Sense.badCdb(4, 1); // FFMT: no fast format
    }
    boolean hasList = Bytes.bit(cdb, 1, 4);
    DefectFormat format = DefectFormat.withCode(cdb[1] & 7);
    if (format == null || (!hasList && format.code != 0)) {
      throw Sense.badCdb(1, 2);
    }
    if (hasList) {
      return formatWithList(task, initiator, format);
    }
    // SBC-4 ignores LONGLIST and CMPLST here.
    Capacity capacity = unit.modes().selectedCapacity();
    FormatPlan plan = new FormatPlan(capacity, ByteBuffer.allocate(0), List.of(), false);
    unit.beginFormat(plan, initiator, task, 0);
    return Command.HELD;
  }

  private int formatWithList(Task task, Initiator initiator, DefectFormat format)
      throws Sense, DriveException {
    Capacity capacity = unit.modes().selectedCapacity();
    int headerBytes = Bytes.bit(task.cdb(), 1, 5) ? 8 : 4; // LONGLIST
    byte[] header = Transfers.parameters(task, headerBytes);
    checkOptions(header);
    int lengthAt = headerBytes / 2;
    long defectBytes = Bytes.field(header, lengthAt, headerBytes - lengthAt);
    if (defectBytes % format.bytes != 0 || defectBytes / format.bytes > MAX_DEFECTS) {
      throw Sense.badParameter(lengthAt);
    }
    boolean hasPattern = (header[1] & IP) != 0;
    int patternAt = headerBytes + (hasPattern ? 4 : 0);
    int patternBytes = hasPattern ? patternLength(task, headerBytes, capacity.blockSize()) : 0;
    int defectsAt = patternAt + patternBytes;
    byte[] list = Transfers.parameters(task, defectsAt + (int) defectBytes);
    FormatPlan plan =
        new FormatPlan(
            capacity,
            ByteBuffer.wrap(list, patternAt, patternBytes),
            defects(list, defectsAt, format),
            Bytes.bit(task.cdb(), 1, 3)); // CMPLST
    boolean immediate = (header[1] & IMMED) != 0;
    unit.beginFormat(plan, initiator, immediate ? null : task, list.length);
    return immediate ? list.length : Command.HELD;
  }

  /**
   * DCRT and STPF may take either value: the surface has no unlisted damage to find, and the lists
   * are always readable. DPRY is refused, since primary defects are always slipped.
   */
  private static void checkOptions(byte[] header) throws Sense {
    Sense.allowOnly(header, 0, 0x07);
    if (header[0] != 0) {
      throw Sense.badParameter(0, 2); // PROTECTION FIELD USAGE
    }
    int options = (header[1] & FOV) == 0 ? 0 : FOV | DCRT | STPF | IP;
    Sense.allowOnly(header, 1, options | OBSOLETE_DSP | IMMED);
    if (header.length == 8) {
      Sense.allowOnly(header, 2, 0);
      if (header[3] != 0) { // P_I_INFORMATION, PROTECTION INTERVAL EXPONENT
        throw Sense.badParameter(3, (header[3] & 0xF0) != 0 ? 7 : 3);
      }
    }
  }

  private static int patternLength(Task task, int at, int blockSize) throws Sense {
    byte[] list = Transfers.parameters(task, at + 4);
    // Every format does what SI asks: it leaves no old data anywhere in the image.
    Sense.allowOnly(list, at, SI);
    int type = Bytes.u8(list, at + 1);
    if (type != DEFAULT_PATTERN && type != REPEATED_PATTERN) {
      throw Sense.badParameter(at + 1);
    }
    int length = Bytes.u16(list, at + 2);
    if ((type == DEFAULT_PATTERN) != (length == 0) || length > blockSize) {
      throw Sense.badParameter(at + 2);
    }
    return length;
  }

  private List<Spot> defects(byte[] list, int start, DefectFormat format) throws Sense {
    DefectMap map = unit.drive().defects();
    List<Spot> spots = new ArrayList<>();
    for (int at = start; at < list.length; at += format.bytes) {
      spots.addAll(format.parse(list, at, map, unit.drive().capacity().blocks()));
      if (spots.size() > MAX_DEFECTS) {
        throw Sense.badParameter(at);
      }
    }
    return spots;
  }
}
