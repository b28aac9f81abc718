package dev.platter.drive.medium;

import dev.platter.image.FillPattern;
import dev.platter.image.Image;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A set of numbers in a file, which only grows. The file has a byte for each group of them, set
 * when one call has covered all of it, and after those a byte for each number. So threads never
 * share a byte, and marking a whole disk writes little.
 */
final class Marks implements AutoCloseable {
  private static final int GROUP = 4096;
  private static final FillPattern ONES = new FillPattern(new byte[] {1, 1, 1, 1, 1, 1, 1, 1});
  private static final ThreadLocal<HeapPayload> READ =
      ThreadLocal.withInitial(() -> new HeapPayload(GROUP));

  private final Image file;
  private final long groupBytes;

  /** Takes over the file, which has this much room for the groups. */
  Marks(Image file, long groupBytes) {
    this.file = file;
    this.groupBytes = groupBytes;
  }

  /** The first number of a range that is marked, or that is not; the range's end for none. */
  long first(boolean marked, long start, long end) throws IOException {
    for (long at = start; at < end; at = endOfGroup(at)) {
      if (read(at / GROUP, 1).get(0) != 0) {
        if (marked) {
          return at;
        }
        continue;
      }
      int count = (int) (Math.min(end, endOfGroup(at)) - at);
      ByteBuffer marks = read(groupBytes + at, count);
      for (int i = 0; i < count; i++) {
        if ((marks.get(i) != 0) == marked) {
          return at + i;
        }
      }
    }
    return end;
  }

  boolean hasAll(long start, long end) throws IOException {
    return first(/* marked= */ false, start, end) == end;
  }

  void mark(long start, long end) throws IOException {
    long wholeStart = Math.min(end, endOfGroup(start - 1));
    long wholeEnd = Math.max(wholeStart, end & -GROUP);
    file.fill(groupBytes + start, groupBytes + wholeStart, ONES);
    file.fill(wholeStart / GROUP, wholeEnd / GROUP, ONES);
    file.fill(groupBytes + wholeEnd, groupBytes + end, ONES);
  }

  void sync() throws IOException {
    file.sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private ByteBuffer read(long position, int length) throws IOException {
    HeapPayload marks = READ.get();
    file.read(position, length, marks, 0, Payload::put);
    return marks.bytes();
  }

  private static long endOfGroup(long number) {
    return (number & -GROUP) + GROUP;
  }
}
