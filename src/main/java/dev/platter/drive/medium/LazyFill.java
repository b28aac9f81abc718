package dev.platter.drive.medium;

import dev.platter.image.Image;
import java.io.IOException;
import java.util.Arrays;

/**
 * Makes the unwritten blocks of an image read as a pattern, by one rule: zeros in the image stand
 * for the pattern, unless they are marked as real. So a write that the host loses, in whatever way,
 * leaves the pattern, and no start has anything to recover.
 *
 * <p>The rule holds for each cell, which is the part of a block that lies in one page, since the
 * host may lose one page and keep the next. All ranges are whole blocks.
 */
final class LazyFill implements AutoCloseable {
  static final String FILE = "zeros.bin";
  private static final long GROUP_BYTES = 64 << 20;
  private static final int PAGE_BYTES = 4096;
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  /** A longer walk through the marks would hold up the queue. */
  private static final long MAX_WALK_BYTES = 1 << 30;

  private static final int MAX_TRIES = 64;

  private final Image image;
  private final Marks zeros;
  private final byte[] block;

  /** Some marks lie over data, and are not yet durable. Under the monitor. */
  private boolean syncIsDue;

  /** Takes over the file of marks. The pattern is one block. */
  LazyFill(Image image, Image file, byte[] block) {
    this.image = image;
    this.block = block;
    zeros = new Marks(file, GROUP_BYTES);
  }

  static long fileBytes(long imageBytes, int blockSize) {
    return GROUP_BYTES + imageBytes / blockSize + imageBytes / PAGE_BYTES + 1;
  }

  /** Puts the pattern into a copy of what the image has. */
  void complete(long position, byte[] data, int length) throws IOException {
    for (int at = endOfRun(position, data, 0, length, false); at < length; ) {
      int end = endOfRun(position, data, at, length, true);
      long endCell = cellAt(position + end);
      boolean isUnwritten =
          zeros.first(/* marked= */ true, cellAt(position + at), endCell) == endCell;
      if (isUnwritten || !zeros.hasAll(cellAt(position + at), endCell)) {
        for (; at < end; at += restOfCell(position + at)) {
          if (isUnwritten || !zeros.hasAll(cellAt(position + at), cellAt(position + at) + 1)) {
            System.arraycopy(block, at % block.length, data, at, restOfCell(position + at));
          }
        }
      }
      at = endOfRun(position, data, end, length, false);
    }
  }

  /** Call it before the data goes to the image. */
  void beforeWrite(long position, byte[] data, int length) throws IOException {
    // So that a full host still lets the guest zero or discard what it has written.
    zeros.reserve(cellAt(position), cellAt(position + length));
    int at = endOfRun(position, data, 0, length, false);
    if (at < length) {
      synchronized (this) {
        while (at < length) {
          int end = endOfRun(position, data, at, length, true);
          mark(position + at, position + end);
          at = endOfRun(position, data, end, length, false);
        }
        syncIfDue();
      }
    }
  }

  /** Call it before a range of the image becomes zeros. */
  synchronized void beforeZeroing(long start, long end) throws IOException {
    mark(start, end);
    syncIfDue();
  }

  /**
   * Marks whole cells of a range as they are, which may be one that does not start with a block.
   */
  void markAsItIs(long start, long end) throws IOException {
    zeros.mark(cellAt(start), end == image.size() ? cellAt(end) + 1 : cellAt(end));
  }

  /** A block's start up to which all zeros are real, from this one on. */
  long endOfRealZeros(long position) throws IOException {
    long limit = Math.min(image.size(), position + MAX_WALK_BYTES);
    return blockWith(zeros.first(/* marked= */ false, cellAt(position), cellAt(limit)));
  }

  /**
   * The start of the next block that is a hole with real zeros; the end, if a short search finds
   * none.
   */
  long nextRealHole(long position) throws IOException {
    long limit = Math.min(image.size(), position + MAX_WALK_BYTES);
    long at = position;
    for (int tries = 0; tries < MAX_TRIES && at < limit; tries++) {
      long hole = (image.nextHole(at) + block.length - 1) / block.length * block.length;
      if (hole >= limit) {
        break;
      }
      at = Math.max(hole, blockWith(zeros.first(/* marked= */ true, cellAt(hole), cellAt(limit))));
      if (at < limit && image.nextHole(at) == at && endOfRealZeros(at) > at) {
        return at;
      }
      at += block.length;
    }
    return image.size();
  }

  void sync() throws IOException {
    zeros.sync();
  }

  @Override
  public void close() throws IOException {
    zeros.close();
  }

  /**
   * Zeros that reached the host's disk before their mark would turn flushed data back into the
   * pattern. Over a hole the order does not matter, as either half alone gives the old or the new.
   */
  private void mark(long start, long end) throws IOException {
    if (!zeros.hasAll(cellAt(start), cellAt(end))) {
      boolean wasDue = syncIsDue;
      syncIsDue = true;
      zeros.mark(cellAt(start), cellAt(end));
      syncIsDue = wasDue || image.nextData(start) < end;
    }
  }

  private void syncIfDue() throws IOException {
    if (syncIsDue) {
      zeros.sync();
      syncIsDue = false;
    }
  }

  /** Where the cells of some data stop being all zeros, or start to be. */
  private int endOfRun(long position, byte[] data, int from, int length, boolean ofZeros) {
    int at = from;
    while (at < length) {
      int rest = restOfCell(position + at);
      if (Arrays.equals(data, at, at + rest, ZEROS, 0, rest) != ofZeros) {
        break;
      }
      at += rest;
    }
    return at;
  }

  /** Each new block and each new page counts one up, so some numbers have no cell. */
  private long cellAt(long position) {
    return position / block.length + position / PAGE_BYTES;
  }

  /** The start of the last block whose first cell is not past this one. */
  private long blockWith(long cell) {
    // The cells before a block are never more than its share of both terms.
    long start = cell * PAGE_BYTES / (PAGE_BYTES + block.length) * block.length;
    return cellAt(start + block.length) <= cell ? start + block.length : start;
  }

  private int restOfCell(long position) {
    return (int)
        Math.min(block.length - position % block.length, PAGE_BYTES - position % PAGE_BYTES);
  }
}
