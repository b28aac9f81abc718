package dev.platter.image;

import static dev.platter.image.ChunkSet.CHUNK_BYTES;

import dev.platter.linux.HostFile;
import dev.platter.linux.PageCache;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.ToLongFunction;

/**
 * An image's mapping, and which of its chunks are hot: known to have disk space and to be in the
 * page cache. Only those are touched, as a hole could raise SIGBUS on a full file system and a cold
 * page would block.
 */
final class Mapping {
  /** A small copy that takes this long has waited for the disk, or for the scheduler. */
  private static final long SLOW_COPY_NANOS = 60_000;

  private static final int SLOW_COPIES_IN_A_ROW = 2;

  private final Path path;
  private final HostFile file;
  private final FileChannel channel;
  private final MapMode mode;
  private final long size;
  private final AtomicReferenceArray<Window> windows;
  private final ChunkSet backed;
  private final ChunkSet hot;
  private volatile boolean truncated;

  /** Only a hint, so threads may lose each other's updates. */
  private int slowCopies;

  Mapping(Path path, HostFile file, FileChannel channel, boolean writable, long size) {
    this.path = path;
    this.file = file;
    this.channel = channel;
    this.size = size;
    mode = writable ? MapMode.READ_WRITE : MapMode.READ_ONLY;
    windows = new AtomicReferenceArray<>((int) (size >> Window.SHIFT) + 1);
    backed = new ChunkSet(size);
    hot = new ChunkSet(size);
  }

  boolean isHot(long position) {
    return hot.covers(position, 1);
  }

  /** Notes that a range is leaving the page cache, and perhaps the disk. */
  void forget(long start, long end) {
    backed.remove(start, end);
    hot.remove(start, end);
    for (long base = start & -Window.BYTES; base < end; base += Window.BYTES) {
      Window window = windows.get((int) (base >> Window.SHIFT));
      // Its probe must not come to lie in a hole.
      if (window != null && !backed.covers(base + window.highestInUse(), 1)) {
        hot.remove(base, base + window.mapping.capacity());
        window.forgetUse();
      }
    }
  }

  boolean isCached(long position, int length) throws IOException {
    if (hot.covers(position, length)) {
      return true;
    }
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      int piece = (int) Math.min(end - at, ChunkSet.restOfChunk(at));
      if (!hot.covers(at, piece)
          && !PageCache.holds(window(at).mapping, indexOf(at), piece)
          && file.nextData(at) < at + piece) {
        return false;
      }
    }
    return true;
  }

  <T> void anticipate(List<T> transfers, ToLongFunction<T> startOf, int unitBytes) {
    Touches touches = Touches.begin();
    for (int i = 0; i < transfers.size(); i++) {
      long position = startOf.applyAsLong(transfers.get(i)) * unitBytes;
      if (position >= 0 && position < size && hot.covers(position, 1)) {
        touches.add(windows.get((int) (position >> Window.SHIFT)), indexOf(position));
      }
    }
    if (!touches.make()) {
      hot.clear();
    }
  }

  /** Copies as much of the start of a range as is hot, and returns how much that was. */
  <T> int copy(long position, int length, T other, int offset, Image.Copier<T> copier)
      throws IOException {
    int index = indexOf(position);
    int piece = Math.min(length, Window.BYTES - index);
    Window window = window(position);
    if (!hot.covers(position, piece)) {
      piece = Math.min(piece, ChunkSet.restOfChunk(position));
      if (!hot.covers(position, piece) && !turnsHot(window, position & -CHUNK_BYTES)) {
        return 0;
      }
    }
    if (!window.copy(copier, other, offset, index, piece)) {
      hot.clear();
      requireWhole();
      throw new IOException("cannot reach the mapped pages of " + path);
    }
    return piece;
  }

  private boolean turnsHot(Window window, long chunk) throws IOException {
    int bytes = (int) Math.min(CHUNK_BYTES, size - chunk);
    if (!PageCache.holds(window.mapping, indexOf(chunk), bytes)) {
      return false;
    }
    requireWhole();
    if (!backed.covers(chunk, bytes)) {
      long hole = Math.min(file.nextHole(chunk), chunk + Window.BYTES);
      for (long at = chunk; at < size && Math.min(at + CHUNK_BYTES, size) <= hole; ) {
        backed.add(at);
        at += CHUNK_BYTES;
      }
      if (hole < chunk + bytes) {
        return false;
      }
    }
    window.noteInUse(indexOf(chunk) + bytes - 1);
    hot.add(chunk);
    return true;
  }

  /** Slow copies mean that the host has evicted pages, so that all must be checked anew. */
  void noteCopyTime(long nanos) {
    if (nanos < SLOW_COPY_NANOS) {
      if (slowCopies != 0) {
        slowCopies = 0;
      }
    } else if (++slowCopies >= SLOW_COPIES_IN_A_ROW) {
      slowCopies = 0;
      hot.clear();
    }
  }

  /** Fails for good: were the file to grow again, zeros would pass for the lost data. */
  void requireWhole() throws IOException {
    if (truncated || file.size() < size) {
      truncated = true;
      hot.clear();
      throw new IOException(path + " has been truncated; restore it and restart the daemon");
    }
  }

  private Window window(long position) throws IOException {
    int number = (int) (position >> Window.SHIFT);
    Window window = windows.get(number);
    if (window == null) {
      // Java would lengthen the file to fit the mapping.
      requireWhole();
      long start = (long) number << Window.SHIFT;
      long length = Math.min(Window.BYTES, size - start);
      windows.compareAndSet(number, null, new Window(channel.map(mode, start, length)));
      window = windows.get(number);
    }
    return window;
  }

  private static int indexOf(long position) {
    return (int) position & (Window.BYTES - 1);
  }
}
