package dev.platter.drive;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * What a format is to make of the drive.
 *
 * @param pattern repeated from the start of each block; empty for zeros
 * @param defects added to the grown list
 */
public record FormatPlan(
    Capacity capacity, ByteBuffer pattern, List<Spot> defects, boolean discardGrown) {

  /** The content of every block. */
  byte[] block() {
    byte[] block = new byte[capacity.blockSize()];
    for (int i = 0; pattern.hasRemaining() && i < block.length; i++) {
      block[i] = pattern.get(pattern.position() + i % pattern.remaining());
    }
    return block;
  }

  boolean writesZeros() {
    return pattern.equals(ByteBuffer.allocate(pattern.remaining()));
  }
}
