package dev.platter.iscsi;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A PDU from an initiator.
 *
 * @param header its basic header segment and any additional ones
 * @param isIntact false after a wrong data digest
 */
@SuppressWarnings("ArrayRecordComponent")
record Pdu(ByteBuffer header, byte[] data, boolean isIntact) {
  static final int HEADER_BYTES = 48;
  static final int FINAL = 0x80;

  /** In a login or a text request: the text goes on in the next one. */
  static final int CONTINUE = 0x40;

  /** As a task tag or a transfer tag. */
  static final int NO_TAG = -1;

  static final int NOP_OUT = 0x00;
  static final int COMMAND = 0x01;
  static final int TASK_MANAGEMENT = 0x02;
  static final int LOGIN = 0x03;
  static final int TEXT = 0x04;
  static final int DATA_OUT = 0x05;
  static final int LOGOUT = 0x06;
  static final int SNACK = 0x10;

  /** Added to the opcode of a request, it gives that of the response. */
  static final int RESPONSE = 0x20;

  private static final int EXTENDED_CDB = 1;

  int opcode() {
    return header.get(0) & 0x3F;
  }

  boolean isImmediate() {
    return (header.get(0) & 0x40) != 0;
  }

  int flags() {
    return header.get(1) & 0xFF;
  }

  boolean has(int flag) {
    return (flags() & flag) != 0;
  }

  /**
   * Of one level, in peripheral or flat addressing. Any other form is a number that no target has.
   */
  int lun() {
    long field = header.getLong(8);
    return field << 16 == 0 && field >= 0 ? (int) (field >>> 48) & 0x3FFF : 0x3FFF;
  }

  int taskTag() {
    return header.getInt(16);
  }

  int cmdSn() {
    return header.getInt(24);
  }

  /**
   * Of a command, padded to 32 bytes; null if its additional headers are malformed, or ask for a
   * longer CDB or for both directions.
   */
  byte @Nullable [] cdb() {
    byte[] cdb = new byte[32];
    header.get(32, cdb, 0, 16);
    int more = header.capacity() - HEADER_BYTES;
    if (more > 0) {
      int length = header.getChar(HEADER_BYTES) - 1;
      if (header.get(HEADER_BYTES + 2) != EXTENDED_CDB
          || length < 1
          || length > 16
          || ((length + 7) & -4) != more) {
        return null;
      }
      header.get(HEADER_BYTES + 4, cdb, 16, length);
    }
    return cdb;
  }
}
