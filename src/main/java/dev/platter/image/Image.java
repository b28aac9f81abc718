package dev.platter.image;

import dev.platter.linux.HostFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.ToLongFunction;

/**
 * The bytes of an image, or of a file that goes with one. Reads and writes may run on many threads
 * at once; {@link #zero}, {@link #stream} and {@link #close} must run alone.
 */
public interface Image extends Closeable {
  /** Copies one contiguous piece, at {@code offset} of a transfer, to or from the image. */
  interface Copier<T> {
    void copy(T other, int offset, ByteBuffer image, int index, int length);
  }

  /** Ranges that start and end on a multiple of this become holes entirely. */
  int HOLE_ALIGNMENT = ChunkSet.CHUNK_BYTES;

  /** Whether an operation failed because the host's file system is full. */
  static boolean isOutOfSpace(IOException failure) {
    // Java's own file calls give no more than the C library's text.
    return failure instanceof HostFile.NoSpaceException
        || String.valueOf(failure.getMessage()).matches(".*(No space left|quota exceeded).*");
  }

  long size();

  /** Whether a name, or a link, leads to this image. */
  boolean isAt(Path name) throws IOException;

  /** The first position from here on that may not be zero; past the end if there is none. */
  long nextData(long position) throws IOException;

  long nextHole(long position) throws IOException;

  /** Whether a range is in the page cache or a hole, so that reading it will not block. */
  boolean isCached(long position, int length) throws IOException;

  /** Walks the page table for several transfers at once, which is far cheaper than one by one. */
  <T> void anticipate(T[] transfers, int from, int to, ToLongFunction<T> startOf, int unitBytes);

  /** The file that holds the chunk of a position. */
  HostFile fileAt(long position);

  /** Brings a range into the page cache. */
  void fetch(long position, int length) throws IOException;

  /** Reads into {@code target} from its {@code offset} on. */
  <T> void read(long position, int length, T target, int offset, Copier<T> copier)
      throws IOException;

  <T> void write(long position, int length, T source, Copier<T> copier) throws IOException;

  /** Allocates host space for a range, changing none of it. */
  void reserve(long start, long end) throws IOException;

  /** Makes a range read as zeros and gives its space back to the host. */
  void zero(long start, long end) throws IOException;

  void fill(long start, long end, FillPattern pattern) throws IOException;

  /**
   * Fills one piece of a long sequential run. Earlier pieces are written out and evicted, so that
   * the page cache stays small.
   */
  void stream(long start, long end, FillPattern pattern) throws IOException;

  /** Makes every completed write durable; on Linux that includes those through the mapping. */
  void sync() throws IOException;
}
