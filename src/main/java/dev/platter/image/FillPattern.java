package dev.platter.image;

import java.nio.ByteBuffer;

/** A pattern as it lies in an image: one unit, repeated from the image's start. */
public final class FillPattern {
  static final int MAX_RUN = 1 << 20;

  final ByteBuffer repeated;
  private final int unitBytes;

  public FillPattern(byte[] unit) {
    unitBytes = unit.length;
    repeated = ByteBuffer.allocateDirect((MAX_RUN / unitBytes + 2) * unitBytes);
    while (repeated.hasRemaining()) {
      repeated.put(unit);
    }
  }

  public static FillPattern zeros() {
    return Zeros.PATTERN;
  }

  /** Where in {@link #repeated} the bytes for this position of the image begin. */
  int indexOf(long position) {
    return (int) (position % unitBytes);
  }

  /** Made at its first use. */
  private static final class Zeros {
    static final FillPattern PATTERN = new FillPattern(new byte[Long.BYTES]);
  }
}
