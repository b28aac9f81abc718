package dev.platter.image;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.ToLongFunction;

/**
 * An image whose changes go to a temporary file. A chunk is copied there before its first change,
 * and is read from there ever after.
 *
 * <p>That copy is not synced, so the host may lose a page of it, which then reads as zeros. Hence a
 * page of zeros counts only if a change has made it so, and any other is taken from the image
 * again.
 */
final class SnapshotImage implements Image {
  private static final int CHUNK_BYTES = ChunkSet.CHUNK_BYTES;

  private static final int PAGE_BYTES = 4096;
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  /** For the pages of one chunk. */
  private static final ThreadLocal<ByteBuffer> STAGE =
      ThreadLocal.withInitial(() -> ByteBuffer.allocate(CHUNK_BYTES));

  private final Image base;
  private final Image changes;
  private final UnitSet copied = new UnitSet(CHUNK_BYTES);

  /**
   * The pages that a change may have left as zeros, at some time: single ones, and whole chunks.
   */
  private final UnitSet blankedPages = new UnitSet(PAGE_BYTES);

  private final UnitSet blankedChunks = new UnitSet(CHUNK_BYTES);

  /** Takes over {@code base}, even if it fails. */
  SnapshotImage(Image base, Path folder) throws IOException {
    this.base = base;
    try {
      changes = RawImage.temporary(folder, base.size());
    } catch (IOException e) {
      try (base) {
        throw new IOException(
            "cannot make a snapshot in %s (%s); set TMPDIR to another place"
                .formatted(folder.getParent(), e.getMessage()),
            e);
      }
    }
  }

  @Override
  public long size() {
    return base.size();
  }

  @Override
  public boolean isAt(Path name) throws IOException {
    return base.isAt(name);
  }

  @Override
  public long nextData(long position) throws IOException {
    for (long at = position; at < size(); ) {
      long end = copied.endOfRun(at);
      long data = holderOf(at).nextData(at);
      if (copied.has(at)) {
        data = Math.min(data, nextLostPage(at, Math.min(data, end)));
      }
      if (data < end) {
        return data;
      }
      at = end;
    }
    return Long.MAX_VALUE;
  }

  @Override
  public long nextHole(long position) throws IOException {
    long at = position;
    while (at < size()) {
      long end = copied.endOfRun(at);
      long hole = holderOf(at).nextHole(at);
      if (hole < end && (hole == size() || nextData(hole) > hole)) {
        return hole;
      }
      at = hole < end ? endOfPage(hole) : end;
    }
    return Math.max(position, size());
  }

  @Override
  public boolean isCached(long position, int length) throws IOException {
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      if (!holderOf(at).isCached(at, pieceAt(at, end))) {
        return false;
      }
    }
    return true;
  }

  @Override
  public <T> void anticipate(
      T[] transfers, int from, int to, ToLongFunction<T> startOf, int unitBytes) {
    base.anticipate(transfers, from, to, startOf, unitBytes);
    changes.anticipate(transfers, from, to, startOf, unitBytes);
  }

  @Override
  public HostFile fileAt(long position) {
    return holderOf(position).fileAt(position);
  }

  @Override
  public void fetch(long position, int length) throws IOException {
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      holderOf(at).fetch(at, pieceAt(at, end));
    }
  }

  @Override
  public <T> void read(long position, int length, T target, int offset, Copier<T> copier)
      throws IOException {
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      int piece = pieceAt(at, end);
      if (copied.has(at)) {
        ByteBuffer stage = STAGE.get();
        load(at, at + piece, stage);
        copier.copy(target, offset + (int) (at - position), stage, (int) (at % CHUNK_BYTES), piece);
      } else {
        base.read(at, piece, target, offset + (int) (at - position), copier);
      }
    }
  }

  /** It writes whole pages, so that none keeps the zeros of a loss beside new data. */
  @Override
  public synchronized <T> void write(long position, int length, T source, Copier<T> copier)
      throws IOException {
    ByteBuffer stage = STAGE.get();
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      int piece = pieceAt(at, end);
      long first = at & -PAGE_BYTES;
      long last = endOfPage(at + piece - 1);
      copyChunk(at);
      if (first < at) {
        load(first, at, stage);
      }
      if (at + piece < last) {
        load(at + piece, last, stage);
      }
      copier.copy(source, (int) (at - position), stage, (int) (at % CHUNK_BYTES), piece);
      for (long page = first; page < last; page += PAGE_BYTES) {
        if (isBlank(stage, page)) {
          blankedPages.add(page, page + 1);
        }
      }
      int index = (int) (first % CHUNK_BYTES);
      changes.write(
          first,
          (int) (last - first),
          stage,
          (from, offset, to, place, n) -> to.put(place, from, index + offset, n));
    }
  }

  @Override
  public void reserve(long start, long end) throws IOException {
    changes.reserve(start, end);
  }

  @Override
  public void zero(long start, long end) throws IOException {
    if (start < end) {
      overwrite(start, end, FillPattern.zeros(), (first, last) -> changes.zero(first, last));
    }
  }

  @Override
  public void fill(long start, long end, FillPattern pattern) throws IOException {
    for (long at = start; at < end; at += ChunkSet.restOfChunk(at)) {
      int index = pattern.indexOf(at);
      write(
          at,
          pieceAt(at, end),
          pattern.repeated,
          (from, offset, to, place, n) -> to.put(place, from, index + offset, n));
    }
  }

  /** A sweep ends with a sync, which tells of any loss. */
  @Override
  public void stream(long start, long end, FillPattern pattern) throws IOException {
    overwrite(start, end, pattern, (first, last) -> changes.stream(first, last, pattern));
  }

  /** Nothing here outlives the process, but only a sync shows that the host has failed a write. */
  @Override
  public void sync() throws IOException {
    changes.sync();
  }

  @Override
  public void close() throws IOException {
    try (base) {
      changes.close();
    }
  }

  /**
   * In a hole of the copy: the first data of the image that no change has blanked, or a place past
   * the hole.
   */
  private long nextLostPage(long start, long end) throws IOException {
    long data = base.nextData(start);
    while (data < end && (blankedChunks.has(data) || blankedPages.has(data))) {
      data = base.nextData((blankedChunks.has(data) ? blankedChunks : blankedPages).endOfRun(data));
    }
    return data;
  }

  private Image holderOf(long position) {
    return copied.has(position) ? changes : base;
  }

  private static int pieceAt(long position, long end) {
    return (int) Math.min(end - position, ChunkSet.restOfChunk(position));
  }

  private interface Overwrite {
    void pages(long start, long end) throws IOException;
  }

  /** Fills the pages that a range has in part, and leaves the whole ones to the caller. */
  private void overwrite(long start, long end, FillPattern pattern, Overwrite whole)
      throws IOException {
    long first = Math.min(end, (start + PAGE_BYTES - 1) & -PAGE_BYTES);
    long last = end == size() ? end : Math.max(first, end & -PAGE_BYTES);
    fill(start, first, pattern);
    if (first < last) {
      for (long edge : new long[] {first, last}) {
        if (edge % CHUNK_BYTES != 0 && edge < size()) {
          copyChunk(edge);
        }
      }
      whole.pages(first, last);
      long firstChunk = Math.min(last, (first + CHUNK_BYTES - 1) & -CHUNK_BYTES);
      long lastChunk = Math.max(firstChunk, last & -CHUNK_BYTES);
      blankedPages.add(first, firstChunk);
      blankedChunks.add(firstChunk, lastChunk);
      blankedPages.add(lastChunk, last);
      copied.add(first, last);
    }
    fill(last, end, pattern);
  }

  /**
   * Puts the pages with some bytes of a copied chunk into the stage, each at its place in the
   * chunk.
   */
  private void load(long start, long end, ByteBuffer stage) throws IOException {
    long first = start & -PAGE_BYTES;
    long last = endOfPage(end - 1);
    changes.read(first, (int) (last - first), stage, (int) (first % CHUNK_BYTES), ByteBuffer::put);
    for (long page = first; page < last; page += PAGE_BYTES) {
      if (isBlank(stage, page) && !blankedChunks.has(page) && !blankedPages.has(page)) {
        base.read(
            page,
            (int) (endOfPage(page) - page),
            stage,
            (int) (page % CHUNK_BYTES),
            ByteBuffer::put);
      }
    }
  }

  private boolean isBlank(ByteBuffer stage, long page) {
    int index = stage.arrayOffset() + (int) (page % CHUNK_BYTES);
    int length = (int) (endOfPage(page) - page);
    return Arrays.equals(stage.array(), index, index + length, ZEROS, 0, length);
  }

  private long endOfPage(long position) {
    return Math.min(size(), (position & -PAGE_BYTES) + PAGE_BYTES);
  }

  /** Holes stay holes, so that the guest finds the same blocks deallocated as before. */
  private synchronized void copyChunk(long position) throws IOException {
    long start = position & -CHUNK_BYTES;
    long end = Math.min(size(), start + CHUNK_BYTES);
    if (!copied.has(start)) {
      SparseCopy.between(base, changes, start, end);
      copied.add(start, end);
    }
  }
}
