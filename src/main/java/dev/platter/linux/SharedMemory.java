package dev.platter.linux;

import com.kenai.jffi.MemoryIO;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import jnr.ffi.Pointer;

/** A whole file, mapped shared. Whole, because huge pages map and unmap only in full. */
public final class SharedMemory implements AutoCloseable {
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;
  private static final long MAP_FAILED = -1;
  private static final int MFD_CLOEXEC = 1;

  private final Pointer base;
  private final long size;
  private final long inode;
  private boolean closed;

  private SharedMemory(Pointer base, long size, long inode) {
    this.base = base;
    this.size = size;
    this.inode = inode;
  }

  /** A new file of zeros that lives in memory. */
  public static Descriptor createFile(long size) throws IOException {
    Descriptor file =
        new Descriptor(LibC.check(LibC.CALLS.memfd_create("platter", MFD_CLOEXEC), "memfd_create"));
    if (LibC.CALLS.ftruncate(file.number(), size) != 0) {
      try (file) {
        throw LibC.failure("ftruncate");
      }
    }
    return file;
  }

  /** Maps the file. The caller still owns the descriptor, and may close it at once. */
  public static SharedMemory map(Descriptor file) throws IOException {
    long size = Files.size(file.path());
    long inode = (Long) Files.getAttribute(file.path(), "unix:ino");
    Pointer base = LibC.CALLS.mmap(null, size, PROT_READ_WRITE, MAP_SHARED, file.number(), 0);
    if (base.address() == MAP_FAILED) {
      throw LibC.failure("mmap");
    }
    return new SharedMemory(base, size, inode);
  }

  public long size() {
    return size;
  }

  /** A little-endian view, which nobody may touch after {@link #close}. */
  public ByteBuffer window(long offset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    return MemoryIO.getInstance()
        .newDirectByteBuffer(base.address() + offset, length)
        .order(ByteOrder.LITTLE_ENDIAN);
  }

  /**
   * Whether a process maps this file copy-on-write at an address, so that we never see what it
   * writes. False also when we may not inspect that process.
   */
  public boolean isPrivateIn(int pid, long address) {
    Path maps = Path.of("/proc/" + pid + "/maps");
    try (Stream<String> lines = Files.lines(maps, StandardCharsets.ISO_8859_1)) {
      return lines.anyMatch(line -> isPrivateMapping(line, address));
    } catch (IOException | UncheckedIOException e) {
      return false;
    }
  }

  /** Reads a line of the form "start-end permissions offset device inode name". */
  private boolean isPrivateMapping(String line, long address) {
    String[] fields = line.split(" ", 6);
    String[] range = fields[0].split("-", 2);
    return fields[1].endsWith("p")
        && fields[4].equals(Long.toUnsignedString(inode))
        && Long.compareUnsigned(Long.parseUnsignedLong(range[0], 16), address) <= 0
        && Long.compareUnsigned(address, Long.parseUnsignedLong(range[1], 16)) < 0;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      LibC.CALLS.munmap(base, size);
    }
  }
}
