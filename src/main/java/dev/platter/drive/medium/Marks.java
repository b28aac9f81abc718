package dev.platter.drive.medium;

import dev.platter.image.FillPattern;
import dev.platter.image.Image;
import java.io.IOException;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicLongArray;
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

  /** Some groups that are known to have their space, each as its number plus one. */
  private final AtomicLongArray reserved = new AtomicLongArray(CACHED_GROUPS);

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
    long wholeStart = Math.min(end, endOfGroup(start - 1));
    long wholeEnd = Math.max(wholeStart, end & -GROUP);
    markEach(start, wholeStart);
    for (long number = wholeStart / GROUP;
        number < Math.min(wholeEnd / GROUP, wholeStart / GROUP + CACHED_GROUPS);
        number++) {
      cache.set(slotOf(number), null);
    }
    file.fill(wholeStart / GROUP, wholeEnd / GROUP, ONES);
    markEach(wholeEnd, end);
  }

  /** Takes the disk space that marking a range, or any part of it, is going to need. */
  void reserve(long start, long end) throws IOException {
    for (long number = start / GROUP; number * GROUP < end; number++) {
      if (reserved.get(slotOf(number)) != number + 1) {
        fillHoleAt(number & -GROUP);
        fillHoleAt(groupBytes + number * GROUP);
        reserved.set(slotOf(number), number + 1);
      }
    }
  }

  void sync() throws IOException {
    file.sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  /** Within one group. */
  private void markEach(long start, long end) throws IOException {
    if (start < end) {
      BitSet marked = (BitSet) groupOf(start / GROUP).clone();
      marked.set((int) (start % GROUP), (int) ((end - 1) % GROUP) + 1);
      file.fill(groupBytes + start, groupBytes + end, ONES);
      cache.set(slotOf(start / GROUP), new Group(start / GROUP, marked));
    }
  }

  /** A group is as large as a page. */
  private synchronized void fillHoleAt(long page) throws IOException {
    if (file.nextData(page) >= page + GROUP) {
      file.fill(page, Math.min(file.size(), page + GROUP), FillPattern.zeros());
    }
  }

  private static int slotOf(long number) {
    return (int) (number % CACHED_GROUPS);
  }

  private BitSet groupOf(long number) throws IOException {
    Group group = cache.get(slotOf(number));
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
    cache.set(slotOf(number), new Group(number, marked));
    return marked;
  }

  private static long endOfGroup(long number) {
    return (number & -GROUP) + GROUP;
  }
}
