package dev.platter.image;

import static dev.platter.image.ChunkSet.CHUNK_BYTES;

import dev.platter.linux.BusErrors;
import dev.platter.linux.HostFile;
import dev.platter.linux.MappedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.ToLongFunction;

/**
 * An image's mapping, and which of its chunks are hot: known to have disk space and to be in the
 * page cache. Only those are touched, as a hole could take space and a cold page would block. That
 * knowledge can be out of date, so each copy is checked, and one that fails counts as not made.
 */
final class Mapping implements AutoCloseable {
  /** A ByteBuffer holds under 2 GiB, so the mapping is seen through windows. */
  private static final int WINDOW_SHIFT = 30;

  private static final int WINDOW_BYTES = 1 << WINDOW_SHIFT;

  /** The largest folio of the page cache. A store gives all of its folio disk space, holes too. */
  private static final int FOLIO_BYTES = MappedFile.PAGE_BYTES / Long.BYTES * MappedFile.PAGE_BYTES;

  /** Of the 128 TiB that a process can address. The rest is for the JVM and the guest. */
  private static final AtomicLong ADDRESS_SPACE_LEFT = new AtomicLong(80L << 40);

  /** A small copy that takes this long has waited for the disk, or for the scheduler. */
  private static final long SLOW_COPY_NANOS = 60_000;

  private static final int SLOW_COPIES_IN_A_ROW = 2;

  /**
   * A store that takes this long, and a nanosecond more for each four bytes, has met a clean page.
   */
  private static final long SLOW_STORE_NANOS = 1500;

  private static final int SLOW_STORES_IN_A_ROW = 8;

  private static final int READS_PER_CHECK = 16;

  private record Extent(long start, long end) {
    static final Extent NONE = new Extent(0, 0);
  }

  private final HostFile file;
  private final long size;
  private final MappedFile memory;
  private final TruncationCanary canary;
  private final AtomicReferenceArray<ByteBuffer> windows;
  private final ChunkSet backed;
  private final ChunkSet hot;

  /** Hot chunks that take stores without a fault, and without taking disk space. */
  private final ChunkSet writable;

  private final CallCosts calls;

  // Only hints, so threads may lose each other's updates.
  private int slowCopies;
  private int slowStores;
  private int unmappedReads;
  private int coldReads;

  /** A run without holes, which spares cold reads their look for one. */
  private Extent data = Extent.NONE;

  private boolean faultsComeAnyway;

  private Mapping(HostFile file, MappedFile memory, TruncationCanary canary) {
    this.file = file;
    this.memory = memory;
    this.canary = canary;
    size = memory.size();
    windows = new AtomicReferenceArray<>((int) (size >> WINDOW_SHIFT) + 1);
    backed = new ChunkSet(size);
    hot = new ChunkSet(size);
    writable = new ChunkSet(size);
    calls = new CallCosts(size);
  }

  /** Maps the whole file at once, since Linux limits the number of mappings but not their size. */
  static Mapping of(HostFile file, long size, TruncationCanary canary) throws IOException {
    try {
      if (ADDRESS_SPACE_LEFT.addAndGet(-size) < 0) {
        throw new IOException("other images have taken the address space");
      }
      return new Mapping(file, MappedFile.map(file, size), canary);
    } catch (IOException e) {
      ADDRESS_SPACE_LEFT.addAndGet(size);
      throw e;
    }
  }

  /** Notes that a range is leaving the page cache, and perhaps the disk. */
  void forget(long start, long end) {
    backed.remove(start, end);
    data = Extent.NONE;
    hot.remove(start, end);
    writable.remove(start & -FOLIO_BYTES, Math.min(size, (end + FOLIO_BYTES - 1) & -FOLIO_BYTES));
  }

  /** The host writes the pages back, and protects each against stores as it does. */
  void noteWriteBack() {
    writable.clear();
    calls.clear();
  }

  void releasePages() {
    forgetAll();
    memory.releasePages();
  }

  /** Whether all of a range is known to be hot. */
  boolean isHot(long position, int length) {
    return hot.covers(position, length);
  }

  /** Whether reading a piece of one chunk would wait for the disk. */
  boolean isCold(long position, int length) throws IOException {
    boolean isKnownData = position >= data.start() && position < data.end();
    if (hot.covers(position, length)
        || (!isKnownData && file.nextData(position) >= position + length)) {
      return false;
    }
    if (memory.isCached(position, length)) {
      turnsHot(position);
      return false;
    }
    if (!isKnownData && ++coldReads % READS_PER_CHECK == 0) {
      data = new Extent(position, file.nextHole(position));
    }
    return true;
  }

  boolean isWritable(long position, int length) {
    return writable.covers(position, length);
  }

  /**
   * As {@link #turnsHot}, but for short reads only now and then, since asking costs as much as they
   * do.
   */
  boolean mayTurnHot(long position, int length) throws IOException {
    return (length == CHUNK_BYTES || ++unmappedReads % READS_PER_CHECK == 0) && turnsHot(position);
  }

  /** Asks the kernel whether the chunk of a position is hot, and remembers it if so. */
  private boolean turnsHot(long position) throws IOException {
    long chunk = position & -CHUNK_BYTES;
    // The canary does not see a cut within the last page, so the last chunk is never hot.
    if (chunk + CHUNK_BYTES >= size
        || !memory.isCached(chunk, CHUNK_BYTES)
        || !isBacked(chunk, chunk + CHUNK_BYTES)) {
      return false;
    }
    hot.add(chunk);
    return true;
  }

  /**
   * Hears of a write by system call, and makes its chunk writable if that has become worthwhile.
   */
  void noteCall(long position, long nanos) throws IOException {
    long folio = position & -FOLIO_BYTES;
    if (calls.add(position, nanos)
        && turnsHot(position)
        && isBacked(folio, Math.min(size, folio + FOLIO_BYTES))) {
      long chunk = position & -CHUNK_BYTES;
      faultsComeAnyway = !memory.prepareForStores(chunk, CHUNK_BYTES);
      // A hypervisor may take faults of its own, which must not pass for the host's write-back.
      PagePrefetch pages = PagePrefetch.begin();
      for (int at = 0; at < CHUNK_BYTES; at += MappedFile.PAGE_BYTES) {
        pages.add(windowAt(chunk), indexOf(chunk) + at);
      }
      if (pages.load()) {
        writable.add(position);
      }
    }
  }

  <T> void anticipate(T[] transfers, int from, int to, ToLongFunction<T> startOf, int unitBytes) {
    PagePrefetch prefetch = PagePrefetch.begin();
    for (int i = from; i < to; i++) {
      long position = startOf.applyAsLong(transfers[i]) * unitBytes;
      if (position >= 0 && position < size && hot.covers(position, 1)) {
        prefetch.add(windowAt(position), indexOf(position));
      }
    }
    if (!prefetch.load()) {
      forgetAll();
    }
  }

  /** Copies the start of a range, and returns how much that was; zero if the copy failed. */
  <T> int copy(long position, int length, T other, int offset, Image.Copier<T> copier) {
    ByteBuffer window = windowAt(position);
    int index = indexOf(position);
    int piece = Math.min(length, WINDOW_BYTES - index);
    boolean copied;
    try {
      try {
        copier.copy(other, offset, window, index, piece);
        // Past the end of a truncated file, the rest of a page reads as zeros and raises no error.
        copied = canary.hasItsMark();
      } finally {
        BusErrors.check();
      }
    } catch (InternalError | RuntimeException e) {
      // The other side may report our bus error as its own. If it is its own, it will come again.
      copied = false;
    }
    if (!copied) {
      forgetAll();
    }
    return copied ? piece : 0;
  }

  /** Slow copies mean that the host has evicted pages, so that all must be checked anew. */
  void noteCopyTime(long nanos) {
    if (nanos < SLOW_COPY_NANOS) {
      if (slowCopies != 0) {
        slowCopies = 0;
      }
    } else if (++slowCopies >= SLOW_COPIES_IN_A_ROW) {
      slowCopies = 0;
      forgetAll();
    }
  }

  /** Slow stores mean that the host has written the pages back by itself. */
  void noteStoreTime(long nanos, int bytes) {
    if (nanos < SLOW_STORE_NANOS + bytes / 4 || faultsComeAnyway) {
      if (slowStores != 0) {
        slowStores = 0;
      }
    } else if (++slowStores >= SLOW_STORES_IN_A_ROW) {
      slowStores = 0;
      noteWriteBack();
    }
  }

  @Override
  public void close() {
    memory.close();
    ADDRESS_SPACE_LEFT.addAndGet(size);
  }

  private void forgetAll() {
    writable.clear();
    hot.clear();
    backed.clear();
  }

  private boolean isBacked(long start, long end) throws IOException {
    if (backed.covers(start, end - start)) {
      return true;
    }
    long hole = file.nextHole(start);
    long known = Math.min(hole, start + WINDOW_BYTES);
    for (long at = start;
        at < size && Math.min(at + CHUNK_BYTES, size) <= known;
        at += CHUNK_BYTES) {
      backed.add(at);
    }
    return hole >= end;
  }

  private ByteBuffer windowAt(long position) {
    int number = (int) (position >> WINDOW_SHIFT);
    ByteBuffer window = windows.get(number);
    if (window == null) {
      long start = position & -WINDOW_BYTES;
      window = memory.window(start, (int) Math.min(WINDOW_BYTES, size - start));
      windows.set(number, window);
    }
    return window;
  }

  private static int indexOf(long position) {
    return (int) position & (WINDOW_BYTES - 1);
  }
}
