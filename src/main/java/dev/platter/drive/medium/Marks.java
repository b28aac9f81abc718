package dev.platter.drive.medium;

import dev.platter.image.FillPattern;
import dev.platter.image.Image;
import java.io.IOException;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A set of numbers in a file, which only grows. The file has a byte for each group of them, set
 * when one call has covered all of it, and after those a byte for each number. So marking a whole
 * disk writes little.
 */
final class Marks implements AutoCloseable {
  private static final int GROUP = 4096;
  private static final FillPattern ONES = new FillPattern(new byte[] {1, 1, 1, 1, 1, 1, 1, 1});
  private static final int CACHED_GROUPS = 256;

  /** The set is never changed. */
  private record Group(long number, BitSet marked) {}

  private final Image file;
  private final long groupBytes;
  private final HeapPayload page = new HeapPayload(GROUP);

  /** The file is mostly holes, which take a system call to read. It changes under the monitor. */
  private final AtomicReferenceArray<@Nullable Group> cache =
      new AtomicReferenceArray<>(CACHED_GROUPS);

  /** Takes over the file, which has this much room for the groups. */
  Marks(Image file, long groupBytes) {
    this.file = file;
    this.groupBytes = groupBytes;
  }

  /** The first number of a range that is marked, or that is not; the range's end for none. */
  long first(boolean marked, long start, long end) throws IOException {
    for (long at = start; at < end; at = endOfGroup(at)) {
      BitSet group = groupOf(at / GROUP);
      int index = (int) (at % GROUP);
      int found = marked ? group.nextSetBit(index) : group.nextClearBit(index);
      if (found >= 0 && found < GROUP) {
        return Math.min(end, at - index + found);
      }
    }
    return end;
  }

  boolean hasAll(long start, long end) throws IOException {
    return first(/* marked= */ false, start, end) == end;
  }

  synchronized void mark(long start, long end) throws IOException {
    for (long number = start / GROUP;
        number <= Math.min(end / GROUP, start / GROUP + CACHED_GROUPS);
        number++) {
      cache.set((int) (number % CACHED_GROUPS), null);
    }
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

  private BitSet groupOf(long number) throws IOException {
    Group group = cache.get((int) (number % CACHED_GROUPS));
    return group != null && group.number == number ? group.marked : load(number);
  }

  private synchronized BitSet load(long number) throws IOException {
    BitSet marked = new BitSet(0);
    byte[] bytes = page.bytes().array();
    file.read(number, 1, page, 0, Payload::put);
    if (bytes[0] != 0) {
      marked.set(0, GROUP);
    } else {
      long position = groupBytes + number * GROUP;
      int count = (int) Math.min(GROUP, file.size() - position);
      file.read(position, count, page, 0, Payload::put);
      for (int i = count - 1; i >= 0; i--) {
        if (bytes[i] != 0) {
          marked.set(i);
        }
      }
    }
    cache.set((int) (number % CACHED_GROUPS), new Group(number, marked));
    return marked;
  }

  private static long endOfGroup(long number) {
    return (number & -GROUP) + GROUP;
  }
}
