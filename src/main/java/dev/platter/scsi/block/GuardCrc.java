package dev.platter.scsi.block;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The CRC of the logical block guard: polynomial 18BB7h, starting from zero. The polynomial divides
 * x^256 + x^30 + x^26 + x^8, so shifts can fold a message into four words with the same remainder,
 * and only those go through tables.
 */
final class GuardCrc {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final int FOLDED_BYTES = 32;

  /** At {@code 256 * n + b}, the CRC of the byte b followed by n zero bytes. */
  private static final char[] TABLES = makeTables();

  private GuardCrc() {}

  static int of(byte[] data, int start, int length) {
    long first = 0;
    long second = 0;
    long third = 0;
    long fourth = 0;
    int words = length / Long.BYTES;
    for (int word = 0; word < words; word++) {
      long leaving = first;
      first = second;
      second = third;
      third = (fourth ^ (leaving >>> 56)) ^ ((leaving >>> 38) ^ (leaving >>> 34));
      long next = (long) WORDS.get(data, start + word * Long.BYTES);
      fourth = (next ^ (leaving << 8)) ^ ((leaving << 26) ^ (leaving << 30));
    }
    int crc = ofWord(first, 24) ^ ofWord(second, 16) ^ ofWord(third, 8) ^ ofWord(fourth, 0);
    for (int at = start + words * Long.BYTES; at < start + length; at++) {
      crc = ((crc << 8) & 0xFFFF) ^ TABLES[((crc >> 8) ^ data[at]) & 0xFF];
    }
    return crc;
  }

  private static int ofWord(long word, int bytesAfter) {
    int crc = 0;
    for (int n = 0; n < Long.BYTES; n++) {
      crc ^= TABLES[256 * (bytesAfter + n) + ((int) (word >>> (8 * n)) & 0xFF)];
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
