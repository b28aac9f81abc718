package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.state.Protection;
import dev.platter.model.Model;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.nio.ByteBuffer;
import java.util.List;

/** The parameter list of FORMAT UNIT, checked against the model's rules. */
record FormatList(
    OptionBits options,
    Protection protection,
    ByteBuffer pattern,
    boolean securityInitialize,
    List<DefectExtent> defects,
    ByteBuffer bytes) {

  private static final int MIN_INTERVAL_BYTES = 32;
  private static final int SI = 0x20;

  /** What stands in for a list that was not sent. */
  static FormatList absent(OptionBits options, Protection protection) {
    ByteBuffer none = ByteBuffer.allocate(0);
    return new FormatList(
        options, protection, none, /* securityInitialize= */ false, List.of(), none);
  }

  /** Whether the list has SI set, and the drive therefore ignores most else (SBC-4, 5.4.2.3). */
  static boolean overridesFields(Task task, Model model) throws Sense {
    int headerBytes = headerBytes(task);
    if (!Bytes.bit(task.cdb(), 1, 4)
        || !model.format().securityInitialize()
        || !model.format().siFollowsSbc()
        || task.dataOut().length() <= headerBytes) {
      return false;
    }
    byte[] start = Transfers.parameters(task, headerBytes + 1);
    return new OptionBits(start[1]).hasPattern() && (start[headerBytes] & SI) != 0;
  }

  /**
   * Takes only IMMED and the pattern. The protection stays as it is, as far as it fits the blocks.
   */
  static FormatList ofSecurityInitialize(Task task, Drive drive, int blockSize) throws Sense {
    int patternAt = headerBytes(task) + 4;
    int patternBytes = patternLength(drive, Transfers.parameters(task, patternAt), patternAt - 4);
    byte[] list = Transfers.parameters(task, patternAt + patternBytes);
    Protection old = drive.state().protection();
    return new FormatList(
        OptionBits.ofSecurityInitialize(drive.model(), list),
        isAnInterval(blockSize, old.exponent()) ? old : new Protection(old.type(), 0),
        ByteBuffer.wrap(list, patternAt, patternBytes),
        /* securityInitialize= */ true,
        List.of(),
        ByteBuffer.wrap(list));
  }

  static FormatList parse(Task task, Drive drive, DefectFormat format, int blockSize) throws Sense {
    Model model = drive.model();
    int headerBytes = headerBytes(task);

    byte[] header = Transfers.parameters(task, headerBytes);
    Protection protection = protection(model, Bytes.u8(task.cdb(), 1) >> 6, header, blockSize);
    OptionBits options = OptionBits.parse(model, header);
    int lengthAt = headerBytes / 2;
    long defectBytes = Bytes.field(header, lengthAt, headerBytes - lengthAt);
    if (defectBytes % format.bytes != 0) {
      throw Sense.badParameter(lengthAt);
    }
    if (defectBytes / format.bytes > model.format().maxDefectDescriptors()) {
      throw Sense.badParameter(lengthAt).because("max-defect-descriptors");
    }
    int patternAt = headerBytes + (options.hasPattern() ? 4 : 0);
    byte[] start = Transfers.parameters(task, patternAt);
    int patternBytes = options.hasPattern() ? patternLength(drive, start, headerBytes) : 0;
    int defectsAt = patternAt + patternBytes;
    byte[] list = Transfers.parameters(task, defectsAt + (int) defectBytes);
    return new FormatList(
        options,
        protection,
        ByteBuffer.wrap(list, patternAt, patternBytes),
        options.hasPattern() && (start[headerBytes] & SI) != 0,
        new DefectDescriptors(drive, format, list).defectsFrom(defectsAt),
        ByteBuffer.wrap(list));
  }

  private static Protection protection(Model model, int fmtpinfo, byte[] header, int blockSize)
      throws Sense {
    Sense.allowOnly(header, 0, 0x07);
    int usage = header[0]; // PROTECTION FIELD USAGE
    if (usage > (fmtpinfo == 3 ? 1 : 0)) {
      throw Sense.badParameter(0, 2);
    }
    int type = fmtpinfo == 0 ? 0 : fmtpinfo - 1 + usage;
    if (type != 0 && !model.protection().types().contains(type)) {
      throw Sense.badParameter(0, 2).because("protection-types");
    }
    if (header.length == 4) {
      return new Protection(type, 0);
    }
    Sense.allowOnly(header, 2, 0);
    if ((header[3] & 0xF0) != 0) {
      throw Sense.badParameter(3, 7); // P_I_INFORMATION
    }
    int exponent = header[3];
    if (exponent != 0 && !model.protection().intervals()) {
      throw Sense.badParameter(3, 3).because("protection-intervals");
    }
    // Only types 2 and 3 have more than one interval.
    if (exponent != 0 && (type < 2 || !isAnInterval(blockSize, exponent))) {
      throw Sense.badParameter(3, 3);
    }
    return new Protection(type, exponent);
  }

  /** An interval is a whole, even number of bytes. */
  private static boolean isAnInterval(int blockSize, int exponent) {
    return blockSize % (2 << exponent) == 0 && blockSize >> exponent >= MIN_INTERVAL_BYTES;
  }

  private static int headerBytes(Task task) {
    return Bytes.bit(task.cdb(), 1, 5) ? 8 : 4; // LONGLIST
  }

  /** It is the current block size that limits it, not the new one (SBC-4, 5.4.2.3). */
  private static int patternLength(Drive drive, byte[] list, int at) throws Sense {
    Model model = drive.model();
    Sense.allowOnly(list, at, SI);
    if (list[at] == SI && !model.format().securityInitialize()) {
      throw Sense.badParameter(at, 5).because("security-initialize");
    }
    int type = Bytes.u8(list, at + 1);
    if (!model.format().patternTypes().contains(type)) {
      throw Sense.badParameter(at + 1).because("pattern-types");
    }
    int length = Bytes.u16(list, at + 2);
    if ((type == 0) != (length == 0) || length > drive.capacity().blockSize()) {
      throw Sense.badParameter(at + 2);
    }
    List<Integer> lengths = model.format().patternLengths();
    if (length != 0 && !lengths.isEmpty() && !lengths.contains(length)) {
      throw Sense.badParameter(at + 2).because("pattern-lengths");
    }
    return length;
  }
}
