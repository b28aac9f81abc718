package dev.platter.simulator.expected;

import java.util.Arrays;
import java.util.HexFormat;

/** What one block holds: its data and its protection information (SBC-4, 4.21). */
public final class Content {
  /** Null for whatever the medium has. */
  public final byte[] data;

  public final byte[] tuples;

  /** False where a fast format has left a block that must be written before it can be read. */
  public final boolean written;

  public Content(byte[] data, byte[] tuples, boolean written) {
    this.data = data;
    this.tuples = tuples;
    this.written = written;
  }

  /** With tuples of all ones, which turn the checks off. */
  static Content unchecked(byte[] data, int tupleBytes, boolean written) {
    byte[] ones = new byte[tupleBytes];
    Arrays.fill(ones, (byte) -1);
    return new Content(data, ones, written);
  }

  /** The guard of SBC-4, 4.21.4.2, by long division. */
  static int guardOf(byte[] data, int from, int to) {
    int remainder = 0;
    for (int at = from; at < to; at++) {
      remainder ^= (data[at] & 0xFF) << 8;
      for (int bit = 0; bit < 8; bit++) {
        remainder = (remainder << 1) ^ ((remainder >> 15) * 0x18BB7);
      }
    }
    return remainder;
  }

  boolean allowsData(Content seen, int from, int to) {
    return data == null || Arrays.equals(data, from, to, seen.data, from, to);
  }

  boolean allows(Content seen) {
    return allowsData(seen, 0, seen.data.length)
        && Arrays.equals(tuples, seen.tuples)
        && written == seen.written;
  }

  @Override
  public String toString() {
    HexFormat hex = HexFormat.of();
    return (data == null
            ? "anything"
            : hex.formatHex(data, 0, 4) + ".." + hex.formatHex(data, data.length - 4, data.length))
        + (tuples.length == 0 ? "" : "/" + hex.formatHex(tuples, 0, 8))
        + (written ? "" : " (unwritten)");
  }
}
