package dev.platter.ata;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.IntStream;

/** 512 bytes of one of ATA's little-endian data structures. */
final class Sector {
  private static final byte SIGNATURE = (byte) 0xA5;

  final ByteBuffer bytes = ByteBuffer.allocate(AtaTask.SECTOR).order(ByteOrder.LITTLE_ENDIAN);

  int word(int number) {
    return bytes.getChar(2 * number);
  }

  void setWord(int number, long value) {
    bytes.putShort(2 * number, (short) value);
  }

  /** Pads with spaces, and puts the first character of each pair in the high byte. */
  void setText(int firstWord, int words, String text) {
    for (int i = 0; i < 2 * words; i++) {
      bytes.put(2 * firstWord + (i ^ 1), (byte) (i < text.length() ? text.charAt(i) : ' '));
    }
  }

  /** Makes the last byte a checksum. */
  Sector summed() {
    bytes.put(511, (byte) (bytes.get(511) - sum()));
    return this;
  }

  /** Makes the last word an integrity word. */
  Sector signed() {
    bytes.put(510, SIGNATURE);
    return summed();
  }

  boolean isSigned() {
    return bytes.get(510) == SIGNATURE && sum() == 0;
  }

  private byte sum() {
    return (byte) IntStream.range(0, AtaTask.SECTOR).map(bytes::get).sum();
  }
}
