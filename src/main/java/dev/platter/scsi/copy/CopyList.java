package dev.platter.scsi.copy;

import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * The parameter list of EXTENDED COPY (LID1), with identification descriptors and block-to-block
 * segments.
 *
 * @param keepsStatus RECEIVE COPY STATUS can ask for it by its id
 */
record CopyList(int id, boolean keepsStatus, List<Device> devices, List<Segment> segments) {
  static final int MAX_DEVICES = 8;
  static final int MAX_SEGMENTS = 64;
  static final int BLOCK_TO_BLOCK = 0x02;
  static final int IDENTIFICATION = 0xE4;

  /** In place of a descriptor's index, the drive that has the command (SPC-4, table 148). */
  static final int OWN_UNIT = 0xFFFF;

  private static final int HEADER_BYTES = 16;
  private static final int DEVICE_BYTES = 32;
  private static final int SEGMENT_BYTES = 28;
  private static final int NO_LIST_ID = 3;
  private static final int NAA_OF_A_UNIT = 0x03;

  static final int MAX_DESCRIPTOR_BYTES = MAX_DEVICES * DEVICE_BYTES + MAX_SEGMENTS * SEGMENT_BYTES;

  /**
   * A CSCD descriptor.
   *
   * @param at its place in the list
   * @param name its NAA designator in hex; empty for any other kind
   * @param pads its PAD bit
   * @param blockSize zero leaves it to the copy manager
   */
  record Device(int at, int type, String name, boolean pads, int blockSize) {}

  /**
   * A segment descriptor.
   *
   * @param countsDestination its blocks are those of the destination (DC)
   * @param continues what it leaves over goes to the next (CAT)
   */
  record Segment(
      int at,
      int source,
      int destination,
      int blocks,
      boolean countsDestination,
      boolean continues,
      long sourceLba,
      long destinationLba) {}

  static CopyList of(Task task, long length) throws Sense {
    if (length < HEADER_BYTES) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(10);
    }
    byte[] list = Transfers.data(task, (int) Math.min(length, HEADER_BYTES + MAX_DESCRIPTOR_BYTES));
    int segmentsAt = HEADER_BYTES + Bytes.u16(list, 2);
    long end = segmentsAt + Bytes.u32(list, 8);
    if (end > list.length) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inParameters(2);
    }
    int usage = list[1] >> 3 & 3;
    if (usage == 1 || (usage == NO_LIST_ID && list[0] != 0)) {
      throw Sense.badParameter(1, 4);
    }
    if (Bytes.u32(list, 12) != 0) {
      throw new Sense(Condition.INLINE_DATA_LENGTH_EXCEEDED).inParameters(12);
    }
    return new CopyList(
        Bytes.u8(list, 0),
        usage != NO_LIST_ID,
        devicesIn(list, segmentsAt),
        segmentsIn(list, segmentsAt, (int) end));
  }

  private static List<Device> devicesIn(byte[] list, int end) throws Sense {
    List<Device> devices = new ArrayList<>();
    for (int at = HEADER_BYTES; at < end; at += DEVICE_BYTES) {
      require(Bytes.u8(list, at) == IDENTIFICATION, Condition.UNSUPPORTED_TARGET_DESCRIPTOR, at);
      require(at + DEVICE_BYTES <= end, Condition.PARAMETER_LIST_LENGTH_ERROR, 2);
      require(devices.size() < MAX_DEVICES, Condition.TOO_MANY_TARGET_DESCRIPTORS, at);
      int nameBytes = Bytes.u8(list, at + 7);
      require(nameBytes <= 20, Condition.INVALID_FIELD_IN_PARAMETER_LIST, at + 7);
      String name =
          (list[at + 5] & 0x3F) == NAA_OF_A_UNIT
              ? HexFormat.of().formatHex(list, at + 8, at + 8 + nameBytes)
              : "";
      devices.add(
          new Device(
              at,
              list[at + 1] & 0x1F,
              name,
              Bytes.bit(list, at + 28, 2),
              (int) Bytes.field(list, at + 29, 3)));
    }
    return devices;
  }

  private static List<Segment> segmentsIn(byte[] list, int start, int end) throws Sense {
    List<Segment> segments = new ArrayList<>();
    for (int at = start; at < end; at += SEGMENT_BYTES) {
      require(list[at] == BLOCK_TO_BLOCK, Condition.UNSUPPORTED_SEGMENT_DESCRIPTOR, at);
      require(at + SEGMENT_BYTES <= end, Condition.PARAMETER_LIST_LENGTH_ERROR, 8);
      require(segments.size() < MAX_SEGMENTS, Condition.TOO_MANY_SEGMENT_DESCRIPTORS, at);
      require(
          Bytes.u16(list, at + 2) == SEGMENT_BYTES - 4,
          Condition.INVALID_FIELD_IN_PARAMETER_LIST,
          at + 2);
      segments.add(
          new Segment(
              at,
              Bytes.u16(list, at + 4),
              Bytes.u16(list, at + 6),
              Bytes.u16(list, at + 10),
              Bytes.bit(list, at + 1, 1),
              Bytes.bit(list, at + 1, 0),
              Bytes.field(list, at + 12, 8),
              Bytes.field(list, at + 20, 8)));
    }
    return segments;
  }

  private static void require(boolean condition, Condition refusal, int at) throws Sense {
    if (!condition) {
      throw new Sense(refusal).inParameters(at);
    }
  }
}
