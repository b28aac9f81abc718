package dev.platter.image;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * One mapped stretch of an image, and which of its chunks are known to have disk space. Touching
 * any other chunk could raise SIGBUS on a full file system, which Java cannot catch reliably.
 */
final class Window {
  static final int BYTES = 1 << 30;
  static final int CHUNK_BYTES = 1 << 16;

  final ByteBuffer mapping;
  private final AtomicLongArray backed = new AtomicLongArray(BYTES / CHUNK_BYTES / Long.SIZE);

  Window(ByteBuffer mapping) {
    this.mapping = mapping;
  }

  boolean isBacked(int index, int length) {
    for (int chunk = index / CHUNK_BYTES; chunk * CHUNK_BYTES < index + length; chunk++) {
      if ((backed.get(chunk / Long.SIZE) & (1L << chunk)) == 0) {
        return false;
      }
    }
    return true;
  }

  /** Notes that the chunks from the aligned {@code start} that end by {@code end} have space. */
  void markBacked(int start, int end) {
    int chunks = (end == mapping.capacity() ? end + CHUNK_BYTES - 1 : end) / CHUNK_BYTES;
    for (int chunk = start / CHUNK_BYTES; chunk < chunks; chunk++) {
      backed.accumulateAndGet(chunk / Long.SIZE, 1L << chunk, (bits, bit) -> bits | bit);
    }
  }

  void forgetBacking() {
    for (int word = 0; word < backed.length(); word++) {
      backed.set(word, 0);
    }
  }
}
