package dev.platter.image;

import static dev.platter.image.ChunkSet.CHUNK_BYTES;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.platter.linux.HostFile;
import java.io.Flushable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A raw image that this process has locked. Cached data goes through its {@link Mapping}, and the
 * rest through system calls, which report their errors. A copy through the mapping that fails is
 * made again by system call.
 */
public final class RawImage implements Image {

  /** Elsewhere, as under copy-on-write, a store to the mapping may wait for the file system. */
  private static final String IN_PLACE = "ext[234]|xfs|tmpfs|overlay";

  private static final long MAX_BYTES = 1L << 50;
  private static final long STREAM_LAG_BYTES = 64 << 20;

  private static final ThreadLocal<ByteBuffer> BOUNCE =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(CHUNK_BYTES));

  private static final Logger LOG = LoggerFactory.getLogger(RawImage.class);

  private final Path path;
  private final HostFile file;

  /** The name of its descriptor. */
  private final Path handle;

  private final FileChannel channel;
  private final long size;
  private final boolean isKnownFileSystem;
  private final boolean overwritesInPlace;

  /** Fair, or a run of syncs on one thread could keep another's waiting for ever. */
  private final Lock syncing = new ReentrantLock(true);

  /** Null once closed, and where the file cannot be mapped. */
  private volatile @Nullable Mapping mapping;

  private volatile @Nullable TruncationCanary canary;
  private volatile boolean truncated;
  private boolean syncFailed;
  private boolean closed;

  private RawImage(Path path, HostFile file, boolean writable) throws IOException {
    this.path = path;
    this.file = file;
    handle = file.path();
    size = file.size();
    if (size > MAX_BYTES) {
      throw new IOException(path + " is too large; use a smaller image");
    }
    channel =
        writable ? FileChannel.open(file.path(), READ, WRITE) : FileChannel.open(file.path(), READ);
    isKnownFileSystem = isInPlace(file.path());
    overwritesInPlace = writable && isKnownFileSystem;
    if (writable) {
      syncInherited();
    }
    if (size > 0) {
      map();
    }
  }

  /**
   * A killed owner may have left writes in the page cache alone, and nothing may build on those.
   * The first sync may only report what the host has lost of them.
   */
  private void syncInherited() {
    for (int attempt = 0; attempt == 0 || (attempt == 1 && syncFailed); attempt++) {
      syncFailed = false;
      try {
        force();
      } catch (IOException e) {
        LOG.warn("the host has failed to write {} ({})", path, e.getMessage());
      }
    }
  }

  private void force() throws IOException {
    awaitDisk(() -> HostCalls.sync(handle, () -> channel.force(false)));
  }

  private void map() {
    try {
      TruncationCanary made = TruncationCanary.of(file, size);
      canary = made;
      mapping = Mapping.of(file, size, made);
    } catch (IOException e) {
      LOG.info(
          "cannot map {} ({}), so it is served through slower system calls", path, e.getMessage());
    }
  }

  private static boolean isInPlace(Path path) {
    try {
      return Files.getFileStore(path).type().matches(IN_PLACE);
    } catch (IOException notInTheMountTable) {
      return false;
    }
  }

  /** How a process holds an image. */
  enum Access {
    WRITE,
    READ,
    /** Other snapshots may read it too. */
    UNDER_A_SNAPSHOT
  }

  public static RawImage open(Path path, boolean writable) throws IOException {
    return open(path, path, writable ? Access.WRITE : Access.READ);
  }

  /** A sparse file without a name, which vanishes with the process. */
  static RawImage temporary(Path folder, long bytes) throws IOException {
    Path name = Files.createTempFile(folder, null, null);
    try {
      try (RandomAccessFile blank = new RandomAccessFile(name.toFile(), "rw")) {
        blank.setLength(bytes);
      }
      return open(name, true);
    } finally {
      Files.delete(name);
    }
  }

  /** Opens the file at {@code source}, which messages call {@code path}. */
  static RawImage open(Path source, Path path, Access access) throws IOException {
    boolean writable = access == Access.WRITE;
    HostFile file = ImageFiles.open(source, writable);
    try {
      if (!(access == Access.UNDER_A_SNAPSHOT ? file.tryLockAmongReaders() : file.tryLock())) {
        throw new IOException(
            path + " is locked: it is in use by another Platter or QEMU; stop that one first");
      }
      return new RawImage(path, file, writable);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public boolean isAt(Path name) throws IOException {
    return Files.exists(name) && Files.isSameFile(name, file.path());
  }

  HostFile file() {
    return file;
  }

  @Override
  public long nextData(long position) throws IOException {
    requireWhole();
    return file.nextData(position);
  }

  @Override
  public long nextHole(long position) throws IOException {
    return file.nextHole(position);
  }

  @Override
  public boolean isCached(long position, int length) throws IOException {
    Mapping mapped = mapping;
    if (mapped != null && mapped.isHot(position, length)) {
      return true;
    }
    for (long at = position, end = position + length; at < end; at += ChunkSet.restOfChunk(at)) {
      int piece = (int) Math.min(end - at, ChunkSet.restOfChunk(at));
      if (mapped == null ? file.nextData(at) < at + piece : mapped.isCold(at, piece)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public <T> void anticipate(
      T[] transfers, int from, int to, ToLongFunction<T> startOf, int unitBytes) {
    Mapping mapped = mapping;
    if (mapped != null) {
      mapped.anticipate(transfers, from, to, startOf, unitBytes);
    }
  }

  @Override
  public HostFile fileAt(long position) {
    return file;
  }

  @Override
  public void fetch(long position, int length) throws IOException {
    for (long at = position, end = position + length; at < end; at += CHUNK_BYTES) {
      file.read(at, BOUNCE.get(), (int) Math.min(end - at, CHUNK_BYTES));
    }
  }

  @Override
  public <T> void read(long position, int length, T target, int offset, Copier<T> copier)
      throws IOException {
    HostCalls.before(HostCalls.Kind.READ, handle, position, position + length);
    Mapping mapped = truncated ? null : mapping;
    boolean timed = length <= CHUNK_BYTES && isSampled(position);
    long start = timed ? System.nanoTime() : 0;
    for (int done = 0; done < length; ) {
      long at = position + done;
      int inChunk = Math.min(length - done, ChunkSet.restOfChunk(at));
      int piece = 0;
      if (mapped != null && mapped.isHot(at, length - done)) {
        piece = mapped.copy(at, length - done, target, offset + done, copier);
      } else if (mapped != null && (mapped.isHot(at, inChunk) || mapped.mayTurnHot(at, inChunk))) {
        piece = mapped.copy(at, inChunk, target, offset + done, copier);
      }
      if (piece == 0) {
        piece = inChunk;
        ByteBuffer bounce = BOUNCE.get();
        try {
          file.read(at, bounce, piece);
        } finally {
          // Afterwards, in case the file was cut and grown meanwhile. It also explains a short
          // read.
          requireWholeAt(at);
        }
        copier.copy(target, offset + done, bounce, 0, piece);
        timed = false;
      }
      done += piece;
    }
    if (timed && mapped != null) {
      mapped.noteCopyTime(System.nanoTime() - start);
    }
  }

  @Override
  public <T> void write(long position, int length, T source, Copier<T> copier) throws IOException {
    HostCalls.before(HostCalls.Kind.WRITE, handle, position, position + length);
    Mapping mapped = overwritesInPlace && !truncated ? mapping : null;
    boolean timed = length > CHUNK_BYTES || isSampled(position);
    long start = timed ? System.nanoTime() : 0;
    for (int done = 0; done < length; ) {
      long at = position + done;
      int inChunk = Math.min(length - done, ChunkSet.restOfChunk(at));
      int piece = 0;
      if (mapped != null && mapped.isWritable(at, length - done)) {
        piece = mapped.copy(at, length - done, source, done, copier);
      } else if (mapped != null && mapped.isWritable(at, inChunk)) {
        piece = mapped.copy(at, inChunk, source, done, copier);
      }
      if (piece == 0) {
        piece = inChunk;
        long began = System.nanoTime();
        ByteBuffer bounce = BOUNCE.get();
        copier.copy(source, done, bounce, 0, piece);
        writeByCall(at, bounce, 0, piece);
        if (mapped != null) {
          mapped.noteCall(at, System.nanoTime() - began);
        }
        timed = false;
      }
      done += piece;
    }
    if (timed && mapped != null) {
      mapped.noteStoreTime(System.nanoTime() - start, length);
    }
  }

  /**
   * One small copy in 64 is timed, to notice when the host has evicted or written back our pages.
   */
  private static boolean isSampled(long position) {
    return (position * 0x9E3779B97F4A7C15L) >>> 58 == 1;
  }

  private void writeByCall(long position, ByteBuffer source, int index, int length)
      throws IOException {
    // A write past the end would make the file whole again.
    requireWholeAt(position + length - 1);
    file.write(position, source, index, length);
    requireCanaryAlive();
  }

  @Override
  public void reserve(long start, long end) throws IOException {
    requireWhole();
    HostCalls.before(HostCalls.Kind.RESERVE, handle, start, end);
    long missing = 0;
    for (long hole = file.nextHole(start); hole < end; ) {
      long data = Math.min(file.nextData(hole), end);
      missing += data - hole;
      hole = data == end ? end : file.nextHole(data);
    }
    // Asked first, because a failing fallocate keeps what it took and so fills the host's disk.
    long free = file.usableSpace();
    if (missing > free) {
      throw new HostFile.NoSpaceException(
          "the fill needs %d more bytes and the host has %d free".formatted(missing, free));
    }
    file.allocate(start, end - start);
  }

  @Override
  public void zero(long start, long end) throws IOException {
    requireWhole();
    if (start >= end) {
      return;
    }
    HostCalls.before(HostCalls.Kind.PUNCH, handle, start, end);
    forget(start, end);
    if (!file.punch(start, end - start)) {
      fill(start, end, FillPattern.zeros());
    }
  }

  @Override
  public void fill(long start, long end, FillPattern pattern) throws IOException {
    for (long at = start; at < end; at += FillPattern.MAX_RUN) {
      int run = (int) Math.min(FillPattern.MAX_RUN, end - at);
      HostCalls.before(HostCalls.Kind.WRITE, handle, at, at + run);
      writeByCall(at, pattern.repeated, pattern.indexOf(at), run);
    }
  }

  @Override
  public void stream(long start, long end, FillPattern pattern) throws IOException {
    fill(start, end, pattern);
    forget(start, end);
    file.startWriting(start, end - start);
    if (end > STREAM_LAG_BYTES) {
      long behind = Math.max(0, start - STREAM_LAG_BYTES);
      awaitDisk(() -> file.finishWriting(behind, end - STREAM_LAG_BYTES - behind));
    }
  }

  @Override
  public void sync() throws IOException {
    Mapping mapped = mapping;
    if (mapped != null) {
      mapped.noteWriteBack();
    }
    force();
    requireWhole();
  }

  /**
   * Linux reports a failed write-back only once, so every later sync must fail too, or it would
   * claim lost data as durable.
   */
  private void awaitDisk(Flushable wait) throws IOException {
    syncing.lock();
    try {
      if (syncFailed) {
        throw new IOException("an earlier sync of " + path + " failed");
      }
      try {
        wait.flush();
      } catch (IOException e) {
        syncFailed = true;
        dropCache();
        throw e;
      }
    } finally {
      syncing.unlock();
    }
  }

  /**
   * Linux keeps the pages that it has failed to write, and the next owner would take them for
   * durable.
   */
  private void dropCache() {
    Mapping mapped = mapping;
    if (mapped != null) {
      mapped.releasePages();
    }
    file.evict(0, size);
  }

  private void forget(long start, long end) {
    Mapping mapped = mapping;
    if (mapped != null) {
      mapped.forget(start, end);
    }
  }

  /** Fails for good: were the file to grow again, zeros would pass for the lost data. */
  private void requireWhole() throws IOException {
    if (file.size() < size) {
      truncated = true;
    }
    requireCanaryAlive();
  }

  /**
   * Spares the system call wherever the canary would see a cut. One by another host it might not.
   */
  private void requireWholeAt(long position) throws IOException {
    if (!isKnownFileSystem || canary == null || position + ChunkSet.restOfChunk(position) >= size) {
      requireWhole();
    } else {
      requireCanaryAlive();
    }
  }

  private void requireCanaryAlive() throws IOException {
    TruncationCanary watching = canary;
    if (truncated || (watching != null && !watching.isAlive())) {
      truncated = true;
      throw new IOException(path + " has been truncated; restore it and restart the daemon");
    }
  }

  @Override
  public synchronized void close() throws IOException {
    if (!closed) {
      closed = true;
      Mapping mapped = mapping;
      TruncationCanary watching = canary;
      mapping = null;
      canary = null;
      try (file;
          watching;
          mapped) {
        channel.close();
      }
    }
  }
}
