package dev.platter.linux;

import static dev.platter.linux.FileCalls.LIBC;

import com.kenai.jffi.MemoryIO;
import java.io.EOFException;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import jnr.ffi.LastError;

/** What Linux can do with a file and Java cannot: holes, allocation, open-file locks. */
public final class HostFile implements AutoCloseable {
  private static final int O_RDWR = 2;
  private static final int O_CLOEXEC = 0x80000;

  /** It includes O_DIRECTORY, which differs between x86 and Arm. */
  private static final int O_TMPFILE =
      "aarch64".equals(System.getProperty("os.arch")) ? 0x404000 : 0x410000;

  private static final int NEW_FILE_MODE = 0666;
  private static final int AT_FDCWD = -100;
  private static final int AT_SYMLINK_FOLLOW = 0x400;
  private static final int LOCK_EX_NB = 6;
  private static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final short F_RDLCK = 0;
  private static final short F_WRLCK = 1;
  private static final short F_UNLCK = 2;
  private static final int FLOCK_BYTES = 32;
  private static final int PUNCH_HOLE_KEEP_SIZE = 3;

  private static final int SYNC_FILE_RANGE_WRITE = 2;
  private static final int SYNC_FILE_RANGE_WRITE_AND_WAIT = 7;
  private static final int FADV_WILLNEED = 3;
  private static final int FADV_DONTNEED = 4;
  private static final int SEEK_END = 2;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;
  private static final int EINTR = 4;
  private static final int ENXIO = 6;
  private static final int EAGAIN = 11;
  private static final int EACCES = 13;
  private static final int ENOSPC = 28;
  private static final int EOPNOTSUPP = 95;
  private static final int EDQUOT = 122;

  /** The file system, or the user's quota on it, is full. */
  public static final class NoSpaceException extends IOException {
    private static final long serialVersionUID = 1;

    public NoSpaceException(String message) {
      super(message);
    }
  }

  /** Negative once closed, so that a late call cannot reach a file that has taken the number. */
  private volatile int fd;

  private final boolean writable;

  public HostFile(Path path, boolean writable) throws IOException {
    this(path, writable ? O_RDWR : 0);
  }

  private HostFile(Path path, int flags) throws IOException {
    writable = (flags & O_RDWR) != 0;
    fd = LIBC.open(nameOf(path), flags | O_CLOEXEC, NEW_FILE_MODE);
    if (fd < 0) {
      throw failure(errno());
    }
  }

  /**
   * Makes a file that has no name, and so vanishes with the process, until it is {@link #link}ed.
   */
  public static HostFile unnamedIn(Path folder) throws IOException {
    return new HostFile(folder, O_TMPFILE | O_RDWR);
  }

  public static boolean isRoot() {
    return LIBC.geteuid() == 0;
  }

  /** A path as the kernel takes it, in the bytes that Java's own file calls would use. */
  static byte[] nameOf(Path path) {
    return (path + "\0").getBytes(Charset.forName(System.getProperty("sun.jnu.encoding")));
  }

  /** A name for this very file or folder, whatever becomes of its own. Valid until it is closed. */
  public Path path() {
    return Path.of("/proc/self/fd/" + fd);
  }

  public boolean isWritable() {
    return writable;
  }

  public boolean isDeleted() throws IOException {
    return (Integer) Files.getAttribute(path(), "unix:nlink") == 0;
  }

  /** The room that is left on its file system. */
  public long usableSpace() {
    return path().toFile().getUsableSpace();
  }

  /** Gives the file a name, which must be new. */
  public void link(Path name) throws IOException {
    if (LIBC.linkat(AT_FDCWD, nameOf(path()), AT_FDCWD, nameOf(name), AT_SYMLINK_FOLLOW) != 0) {
      throw failure(errno());
    }
  }

  /** Like {@link #tryLock}, for a folder. Where the file system cannot lock one, it succeeds. */
  public boolean tryLockFolder() {
    return LIBC.flock(fd, LOCK_EX_NB) == 0 || errno() != EAGAIN;
  }

  int number() {
    return fd;
  }

  /** Becomes the only holder of a lock on the file, until closed; false if there is another. */
  public boolean tryLock() throws IOException {
    // A read-only descriptor can take only a shared lock, so look for another reader too.
    return tryLockAmongReaders() && !lockedByAnother();
  }

  /** Likewise, except that a read-only descriptor shares the lock with others that are. */
  public boolean tryLockAmongReaders() throws IOException {
    if (LIBC.fcntl(fd, F_OFD_SETLK, wholeFile(writable ? F_WRLCK : F_RDLCK)) == 0) {
      return true;
    }
    int errno = errno();
    if (errno == EAGAIN || errno == EACCES) {
      return false;
    }
    throw failure(errno);
  }

  public boolean lockedByAnother() throws IOException {
    ByteBuffer lock = wholeFile(F_WRLCK);
    if (LIBC.fcntl(fd, F_OFD_GETLK, lock) != 0) {
      throw failure(errno());
    }
    return lock.getShort(0) != F_UNLCK;
  }

  public long size() throws IOException {
    return seek(0, SEEK_END, 0);
  }

  /** Fills the start of a direct buffer. */
  public void read(long offset, ByteBuffer direct, int length) throws IOException {
    long address = address(direct, 0, length);
    try {
      for (long done = 0; done < length; ) {
        done += progress(LIBC.pread(fd, address + done, length - done, offset + done));
      }
    } finally {
      Reference.reachabilityFence(direct);
    }
  }

  public void write(long offset, ByteBuffer direct, int index, int length) throws IOException {
    long address = address(direct, index, length);
    try {
      for (long done = 0; done < length; ) {
        done += progress(LIBC.pwrite(fd, address + done, length - done, offset + done));
      }
    } finally {
      Reference.reachabilityFence(direct);
    }
  }

  /** Starts writing a range to the disk. Any error shows at the next sync. */
  public void startWriting(long offset, long length) {
    LIBC.sync_file_range(fd, offset, length, SYNC_FILE_RANGE_WRITE);
  }

  /**
   * Waits for a range to be written, and drops it from the page cache. A write error is reported
   * here, and not again by a sync.
   */
  public void finishWriting(long offset, long length) throws IOException {
    if (LIBC.sync_file_range(fd, offset, length, SYNC_FILE_RANGE_WRITE_AND_WAIT) != 0) {
      throw failure(errno());
    }
    evict(offset, length);
  }

  /** Drops the clean pages of a range that nobody has mapped from the page cache. */
  public void evict(long offset, long length) {
    LIBC.posix_fadvise(fd, offset, length, FADV_DONTNEED);
  }

  /** Starts reading a range into the page cache, without waiting for it. */
  public void startReading(long offset, long length) {
    LIBC.posix_fadvise(fd, offset, length, FADV_WILLNEED);
  }

  /** Backs a range with disk space; false if this file system cannot do so ahead of a write. */
  public boolean allocate(long offset, long length) throws IOException {
    return fallocate(0, offset, length);
  }

  /** Turns a range into a hole; false if this file system has none. */
  public boolean punch(long offset, long length) throws IOException {
    return fallocate(PUNCH_HOLE_KEEP_SIZE, offset, length);
  }

  /** Where the next hole, or else the end of the file, is. */
  public long nextHole(long offset) throws IOException {
    return seek(offset, SEEK_HOLE, offset);
  }

  /** Where the next data is, or {@link Long#MAX_VALUE} if none follows. */
  public long nextData(long offset) throws IOException {
    return seek(offset, SEEK_DATA, Long.MAX_VALUE);
  }

  @Override
  public synchronized void close() {
    int open = fd;
    fd = -1;
    if (open >= 0) {
      LIBC.close(open);
    }
  }

  /** Where a checked range of a direct buffer lies. The caller keeps the buffer reachable. */
  private static long address(ByteBuffer direct, int index, int length) {
    if (!direct.isDirect()) {
      throw new IllegalArgumentException("the kernel needs a direct buffer");
    }
    return MemoryIO.getInstance().getDirectBufferAddress(direct)
        + Objects.checkFromIndexSize(index, length, direct.capacity());
  }

  private static long progress(long result) throws IOException {
    if (result == 0) {
      throw new EOFException("the file has been truncated");
    }
    if (result < 0 && errno() != EINTR) {
      throw failure(errno());
    }
    return Math.max(0, result);
  }

  private long seek(long offset, int whence, long pastTheEnd) throws IOException {
    long found = LIBC.lseek(fd, offset, whence);
    if (found >= 0) {
      return found;
    }
    int errno = errno();
    if (errno == ENXIO) {
      return pastTheEnd;
    }
    throw failure(errno);
  }

  private boolean fallocate(int mode, long offset, long length) throws IOException {
    while (LIBC.fallocate(fd, mode, offset, length) != 0) {
      int errno = errno();
      if (errno == EOPNOTSUPP) {
        return false;
      }
      if (errno != EINTR) {
        throw failure(errno);
      }
    }
    return true;
  }

  private static ByteBuffer wholeFile(short type) {
    return ByteBuffer.allocate(FLOCK_BYTES).order(ByteOrder.nativeOrder()).putShort(0, type);
  }

  private static int errno() {
    return LastError.getLastError(jnr.ffi.Runtime.getSystemRuntime());
  }

  private static IOException failure(int errno) {
    String message = LIBC.strerror(errno);
    return errno == ENOSPC || errno == EDQUOT
        ? new NoSpaceException(message)
        : new IOException(message);
  }
}
