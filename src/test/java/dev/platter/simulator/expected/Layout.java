package dev.platter.simulator.expected;

import java.nio.ByteBuffer;

/**
 * What a format has made of a drive.
 *
 * @param exponent a block has two to this power of protection intervals
 */
public record Layout(int blockSize, int protectionType, int exponent) {
  public int tupleBytes() {
    return protectionType == 0 ? 0 : 8 << exponent;
  }

  public Content unchecked(byte[] data) {
    return Content.unchecked(data, tupleBytes(), true);
  }

  public Content zeros() {
    return unchecked(new byte[blockSize]);
  }

  /** The pattern starts again in each block. An empty one gives zeros. */
  public Content filledWith(byte[] pattern) {
    byte[] data = new byte[blockSize];
    for (int at = 0; pattern.length > 0 && at < blockSize; at++) {
      data[at] = pattern[at % pattern.length];
    }
    return unchecked(data);
  }

  /** With the right guards, and these tags. A reference tag of all ones does not count up. */
  public Content protect(byte[] data, int applicationTag, int referenceTag) {
    ByteBuffer tuples = ByteBuffer.allocate(tupleBytes());
    int interval = blockSize >> exponent;
    for (int i = 0; tuples.hasRemaining(); i++) {
      tuples
          .putShort((short) Content.guardOf(data, i * interval, (i + 1) * interval))
          .putShort((short) applicationTag)
          .putInt(referenceTag == -1 ? -1 : referenceTag + i);
    }
    return new Content(data, tuples.array(), true);
  }

  /** Whether a read finds the guards right, or need not look at them (SBC-4, 4.21.3). */
  boolean passesChecks(Content content) {
    ByteBuffer tuples = ByteBuffer.wrap(content.tuples);
    int interval = blockSize >> exponent;
    for (int i = 0; 8 * i < content.tuples.length; i++) {
      boolean escapes =
          tuples.getShort(8 * i + 2) == -1
              && (protectionType != 3 || tuples.getInt(8 * i + 4) == -1);
      if (!escapes
          && tuples.getChar(8 * i)
              != Content.guardOf(content.data, i * interval, (i + 1) * interval)) {
        return false;
      }
    }
    return true;
  }
}
