package dev.platter.scsi.block;

import java.util.stream.IntStream;

/** The CRC of the logical block guard: polynomial 18BB7h, starting from zero. */
final class GuardCrc {
  private static final int[] TABLE = IntStream.range(0, 256).map(GuardCrc::ofByte).toArray();

  private GuardCrc() {}

  static int of(byte[] data, int start, int length) {
    int crc = 0;
    for (int at = start; at < start + length; at++) {
      crc = ((crc << 8) & 0xFFFF) ^ TABLE[((crc >> 8) ^ data[at]) & 0xFF];
    }
    return crc;
  }

  private static int ofByte(int value) {
    int crc = value << 8;
    for (int bit = 0; bit < 8; bit++) {
      crc = (crc & 0x8000) == 0 ? crc << 1 : (crc << 1) ^ 0x18BB7;
    }
    return crc;
  }
}
