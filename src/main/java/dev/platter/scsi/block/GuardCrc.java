package dev.platter.scsi.block;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The CRC of the logical block guard: polynomial 18BB7h, starting from zero. The polynomial divides
 * x^128 + x^15 + x^13 + x^4, so shifts can fold a message into 128 bits with the same remainder,
 * and only those go through tables.
 */
final class GuardCrc {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final int FOLDED_BYTES = 16;

  /** At {@code 256 * n + b}, the CRC of the byte b followed by n zero bytes. */
  private static final char[] TABLES = makeTables();

  private GuardCrc() {}

  static int of(byte[] data, int start, int length) {
    long high = 0;
    long low = 0;
    int words = length / Long.BYTES;
    for (int word = 0; word < words; word++) {
      long leaving = high;
      high = low ^ (leaving >>> 60) ^ (leaving >>> 51) ^ (leaving >>> 49);
      low =
          (long) WORDS.get(data, start + word * Long.BYTES)
              ^ (leaving << 4)
              ^ (leaving << 13)
              ^ (leaving << 15);
    }
    int crc = 0;
    for (int n = 0; n < Long.BYTES; n++) {
      crc ^= TABLES[256 * n + ((int) (low >>> (8 * n)) & 0xFF)];
      crc ^= TABLES[256 * (n + Long.BYTES) + ((int) (high >>> (8 * n)) & 0xFF)];
    }
    for (int at = start + words * Long.BYTES; at < start + length; at++) {
      crc = ((crc << 8) & 0xFFFF) ^ TABLES[((crc >> 8) ^ data[at]) & 0xFF];
    }
    return crc;
  }

  private static char[] makeTables() {
    char[] tables = new char[256 * FOLDED_BYTES];
    for (int entry = 0; entry < tables.length; entry++) {
      int crc = entry < 256 ? entry << 8 : tables[entry - 256];
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc & 0x8000) == 0 ? crc << 1 : (crc << 1) ^ 0x18BB7;
      }
      tables[entry] = (char) crc;
    }
    return tables;
  }
}
