package dev.platter.simulator;

import dev.platter.simulator.expected.Content;
import dev.platter.simulator.expected.Layout;
import java.nio.ByteBuffer;
import java.util.List;

/** The bytes of the commands that several steps send. */
final class Cdbs {
  private Cdbs() {}

  /** READ or WRITE. Under type 2, only the 32-byte form takes protection information. */
  static String transfer(
      Layout layout, boolean writes, int flags, Draw.Range range, int referenceTag) {
    return layout.protectionType() == 2 && flags >= 0x20
        ? "7f 00 0000000000 18 %04x %02x 00 %016x %08x 00000000 %08x"
            .formatted(writes ? 0x0B : 0x09, flags, range.lba(), referenceTag, range.count())
        : "%02x %02x %08x 00 %04x"
            .formatted(writes ? 0x2A : 0x28, flags, range.lba(), range.count());
  }

  /** ATA PASS-THROUGH (16) of a 48-bit command, with data out or none. */
  static String ata(int command, int features, int count, long lba, boolean sendsData) {
    String protocol = !sendsData ? "07 00" : command == 0xF4 ? "0b 06" : "0d 06";
    return "85 %s %04x %04x %02x%02x %02x%02x %02x%02x 40 %02x"
        .formatted(
            protocol,
            features,
            count,
            lba >> 24 & 0xFF,
            lba & 0xFF,
            lba >> 32 & 0xFF,
            lba >> 8 & 0xFF,
            lba >> 40 & 0xFF,
            lba >> 16 & 0xFF,
            command);
  }

  /** Blocks as they travel, where each interval may be followed by its tuple. */
  static byte[] buffer(Layout layout, List<Content> contents, boolean withTuples) {
    int tuple = withTuples ? 8 : 0;
    int interval = layout.blockSize() >> layout.exponent();
    ByteBuffer buffer =
        ByteBuffer.allocate((contents.size() * (interval + tuple)) << layout.exponent());
    for (Content content : contents) {
      for (int i = 0; i < 1 << layout.exponent(); i++) {
        buffer.put(content.data, i * interval, interval).put(content.tuples, i * tuple, tuple);
      }
    }
    return buffer.array();
  }
}
