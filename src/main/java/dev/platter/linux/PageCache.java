package dev.platter.linux;

import static dev.platter.linux.FileCalls.LIBC;

import com.kenai.jffi.MemoryIO;
import java.nio.ByteBuffer;
import java.util.Objects;

/** Asks the kernel whether touching a mapped file would have to wait for the disk. */
public final class PageCache {
  public static final int MAX_BYTES = 1 << 16;
  private static final int PAGE_BYTES = LIBC.getpagesize();
  private static final ThreadLocal<ByteBuffer> ANSWER =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(MAX_BYTES / PAGE_BYTES + 2));

  private PageCache() {}

  /** Whether all of a range, of at most {@link #MAX_BYTES}, is in memory. */
  public static boolean holds(ByteBuffer mapping, int index, int length) {
    Objects.checkIndex(length, MAX_BYTES + 1);
    int start = index & -PAGE_BYTES;
    int bytes = index + length - start;
    ByteBuffer answer = ANSWER.get();
    if (LIBC.mincore(address(mapping, start, bytes), bytes, address(answer, 0, 0)) != 0) {
      return false;
    }
    for (int page = 0; page * PAGE_BYTES < bytes; page++) {
      if ((answer.get(page) & 1) == 0) {
        return false;
      }
    }
    return true;
  }

  /** Where a checked range of a direct buffer lies. The caller keeps the buffer reachable. */
  static long address(ByteBuffer direct, int index, int length) {
    if (!direct.isDirect()) {
      throw new IllegalArgumentException("the kernel needs a direct buffer");
    }
    return MemoryIO.getInstance().getDirectBufferAddress(direct)
        + Objects.checkFromIndexSize(index, length, direct.capacity());
  }
}
