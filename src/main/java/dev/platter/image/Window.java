package dev.platter.image;

import java.nio.ByteBuffer;

/**
 * One mapped stretch of an image. If another program truncates the file, a copy from the mapping
 * just stops, and Java throws an InternalError some time later. So each copy is followed by a probe
 * of the highest byte in use, which is the first to go.
 */
final class Window {
  static final int SHIFT = 30;
  static final int BYTES = 1 << SHIFT;
  private static final int TRIES_TO_SURFACE = 1000;
  private static final long MARKER = 0xA73C_91E5_5B0D_F268L;
  private static final ThreadLocal<ByteBuffer> PROBE =
      ThreadLocal.withInitial(() -> ByteBuffer.allocate(Long.BYTES));

  final ByteBuffer mapping;
  private volatile int highestInUse;

  Window(ByteBuffer mapping) {
    this.mapping = mapping;
  }

  synchronized void noteInUse(int index) {
    highestInUse = Math.max(highestInUse, index);
  }

  int highestInUse() {
    return highestInUse;
  }

  synchronized void forgetUse() {
    highestInUse = 0;
  }

  /** Returns false if the file was not there to be copied. */
  <T> boolean copy(Image.Copier<T> copier, T other, int offset, int index, int length) {
    try {
      copier.copy(other, offset, mapping, index, length);
      return isIntact();
    } catch (InternalError busError) {
      return false;
    }
  }

  /** If not, it may throw the InternalError in place of returning. */
  boolean isIntact() {
    if (overwrites(MARKER) || overwrites(~MARKER)) {
      return true;
    }
    surfaceTheError();
    return false;
  }

  private boolean overwrites(long marker) {
    ByteBuffer probe = PROBE.get().putLong(0, marker);
    int at = Math.max(0, (highestInUse & -Long.BYTES) - Long.BYTES);
    return probe.put(0, mapping, at, Math.min(Long.BYTES, mapping.capacity())).getLong(0) != marker;
  }

  /** The JVM delivers it on the way back from its runtime, where such an allocation goes. */
  private static void surfaceTheError() {
    for (int i = 0; i < TRIES_TO_SURFACE; i++) {
      PROBE.get().put(0, (byte) new byte[1 + i % 2][1 + i % 3][1].length);
    }
  }
}
