package dev.platter.image;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.platter.linux.HostFile;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * A raw image, owned and mapped into memory. Reads and writes may run on many threads at once;
 * {@link #zero} and {@link #fill} must run alone.
 */
public final class Image implements AutoCloseable {
  /** Copies one contiguous piece, at {@code offset} of a transfer, to or from the image. */
  public interface Copier<T> {
    void copy(T other, int offset, ByteBuffer image, int index, int length);
  }

  /** Ranges that start and end on a multiple of this become holes entirely. */
  public static final int HOLE_ALIGNMENT = Window.CHUNK_BYTES;

  private static final ThreadLocal<ByteBuffer> BOUNCE =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(Window.CHUNK_BYTES));

  private final Path path;
  private final HostFile file;
  private final FileChannel channel;
  private final MapMode mode;
  private final long size;
  private final AtomicReferenceArray<Window> windows;
  private volatile boolean syncFailed;

  private Image(Path path, HostFile file, boolean writable) throws IOException {
    this.path = path;
    this.file = file;
    channel = writable ? FileChannel.open(path, READ, WRITE) : FileChannel.open(path, READ);
    mode = writable ? MapMode.READ_WRITE : MapMode.READ_ONLY;
    size = channel.size();
    windows = new AtomicReferenceArray<>((int) Math.min(size / Window.BYTES + 1, 1 << 20));
  }

  public static Image open(Path path, boolean writable) throws IOException {
    HostFile file = ImageFiles.open(path, writable);
    try {
      if (!file.tryLock()) {
        throw new IOException(
            path + " is locked: it is in use by another Platter or QEMU; stop that one first");
      }
      return new Image(path, file, writable);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  public long size() {
    return size;
  }

  /** The first position from here on that may not be zero; past the end if there is none. */
  public long nextData(long position) throws IOException {
    return file.nextData(position);
  }

  /** Whether an operation failed because the host's file system is full. */
  public static boolean isOutOfSpace(IOException failure) {
    return failure instanceof HostFile.NoSpaceException;
  }

  /** Reads into {@code target} from its {@code offset} on. */
  public <T> void read(long position, int length, T target, int offset, Copier<T> copier)
      throws IOException {
    for (int done = 0; done < length; ) {
      long at = position + done;
      Window window = window(at);
      int index = (int) (at % Window.BYTES);
      int piece = Math.min(length - done, Window.BYTES - index);
      if (!window.isBacked(index, piece)) {
        piece = Math.min(piece, Window.CHUNK_BYTES - index % Window.CHUNK_BYTES);
      }
      if (window.isBacked(index, piece) || discoverData(window, at, piece)) {
        copier.copy(target, offset + done, window.mapping, index, piece);
      } else {
        copier.copy(target, offset + done, readUnmapped(at, piece), 0, piece);
      }
      done += piece;
    }
  }

  public <T> void write(long position, int length, T source, Copier<T> copier) throws IOException {
    for (int done = 0; done < length; ) {
      long at = position + done;
      Window window = window(at);
      int index = (int) (at % Window.BYTES);
      int piece = Math.min(length - done, Window.BYTES - index);
      if (window.isBacked(index, piece) || allocate(window, at, piece)) {
        copier.copy(source, done, window.mapping, index, piece);
      } else {
        piece = Math.min(piece, Window.CHUNK_BYTES);
        ByteBuffer bounce = BOUNCE.get().clear().limit(piece);
        copier.copy(source, done, bounce, 0, piece);
        writeUnmapped(at, bounce);
      }
      done += piece;
    }
  }

  /** Secures host space for the first {@code length} bytes, changing none of them. */
  public void reserve(long length) throws IOException {
    long missing = 0;
    for (long hole = file.nextHole(0); hole < length; ) {
      long data = Math.min(file.nextData(hole), length);
      missing += data - hole;
      hole = data == length ? length : file.nextHole(data);
    }
    // Asked first, because a failing fallocate keeps what it took and so fills the host's disk.
    long free = Files.getFileStore(path).getUsableSpace();
    if (missing > free) {
      throw new HostFile.NoSpaceException(
          "the fill needs %d more bytes and the host has %d free".formatted(missing, free));
    }
    file.allocate(0, length);
  }

  /** Makes a range read as zeros and gives its space back to the host. */
  public void zero(long start, long end) throws IOException {
    for (long at = start - start % Window.BYTES; at < end; at += Window.BYTES) {
      Window window = windows.get((int) (at / Window.BYTES));
      if (window != null) {
        window.forgetBacking();
      }
    }
    if (start < end && !file.punch(start, end - start)) {
      fill(start, end, new byte[1]);
    }
  }

  /** Writes a range as if the whole image were {@code unit}, repeated. */
  public void fill(long start, long end, byte[] unit) throws IOException {
    int run = (int) Math.min(end - start, 1 << 20);
    byte[] repeated = repeat(unit, run + unit.length);
    for (long at = start; at < end; at += run) {
      int phase = (int) (at % unit.length);
      writeUnmapped(at, ByteBuffer.wrap(repeated, phase, (int) Math.min(run, end - at)));
    }
  }

  /** Makes every completed write durable; on Linux that includes those through the mapping. */
  public void sync() throws IOException {
    // Linux reports lost write-back once; a later success would vouch for data that is gone.
    if (syncFailed) {
      throw new IOException("an earlier sync of " + path + " failed");
    }
    try {
      channel.force(false);
    } catch (IOException e) {
      syncFailed = true;
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    try (file) {
      channel.close();
    }
  }

  static byte[] repeat(byte[] unit, int length) {
    byte[] repeated = new byte[length];
    for (int at = 0; at < length; at += unit.length) {
      System.arraycopy(unit, 0, repeated, at, Math.min(unit.length, length - at));
    }
    return repeated;
  }

  private Window window(long position) throws IOException {
    int number = (int) (position / Window.BYTES);
    Window window = windows.get(number);
    if (window == null) {
      long start = (long) number * Window.BYTES;
      long length = Math.min(Window.BYTES, size - start);
      windows.compareAndSet(number, null, new Window(channel.map(mode, start, length)));
      window = windows.get(number);
    }
    return window;
  }

  private boolean discoverData(Window window, long position, int length) throws IOException {
    int index = (int) (position % Window.BYTES);
    long base = position - index;
    int start = index - index % Window.CHUNK_BYTES;
    long hole = file.nextHole(base + start) - base;
    window.markBacked(start, (int) Math.min(hole, window.mapping.capacity()));
    return window.isBacked(index, length);
  }

  private boolean allocate(Window window, long position, int length) throws IOException {
    int index = (int) (position % Window.BYTES);
    int start = index - index % Window.CHUNK_BYTES;
    int roundedUp = (index + length + Window.CHUNK_BYTES - 1) & -Window.CHUNK_BYTES;
    int end = Math.min(roundedUp, window.mapping.capacity());
    boolean allocated = file.allocate(position - index + start, end - start);
    if (allocated) {
      window.markBacked(start, end);
    }
    return allocated;
  }

  private ByteBuffer readUnmapped(long position, int length) throws IOException {
    ByteBuffer bounce = BOUNCE.get().clear().limit(length);
    while (bounce.hasRemaining()) {
      if (channel.read(bounce, position + bounce.position()) < 0) {
        throw new EOFException(path + " has been truncated");
      }
    }
    return bounce;
  }

  private void writeUnmapped(long position, ByteBuffer data) throws IOException {
    for (long at = position; data.hasRemaining(); ) {
      at += channel.write(data, at);
    }
  }
}
