package dev.platter.linux;

import com.kenai.jffi.MemoryIO;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.List;
import java.util.Objects;
import jnr.ffi.Pointer;

/** A file in memory. Whoever touches it must follow the rules of {@link BusErrors}. */
public final class MappedFile implements AutoCloseable {
  public static final int PAGE_BYTES = FileCalls.LIBC.getpagesize();

  /** The most that {@link #isCached} takes. */
  public static final int MAX_CACHED_BYTES = 1 << 16;

  private static final int PROT_READ = 1;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;
  private static final int MAP_PRIVATE = 2;
  private static final int MAP_ANONYMOUS = 0x20;
  private static final int MREMAP_MAYMOVE_FIXED = 3;
  private static final int MAP_NORESERVE = 0x4000;
  private static final long MAP_FAILED = -1;
  private static final int MADV_RANDOM = 1;
  private static final int MADV_DONTNEED = 4;
  private static final int MADV_POPULATE_WRITE = 23;
  private static final int MFD_CLOEXEC = 1;

  private static final ThreadLocal<Pointer> RESIDENCY =
      ThreadLocal.withInitial(() -> LibC.allocate(MAX_CACHED_BYTES / PAGE_BYTES + 2));

  private final Pointer base;
  private final long size;
  private boolean closed;

  private MappedFile(int fd, long offset, long size, int protection, int flags) throws IOException {
    this.size = size;
    base = LibC.CALLS.mmap(null, size, protection, flags, fd, offset);
    if (base.address() == MAP_FAILED) {
      throw LibC.failure("mmap");
    }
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

  /**
   * Maps a whole file, because huge pages map and unmap only in full. Reserving them is left to the
   * file's owner. The caller may close the descriptor at once.
   */
  public static MappedFile map(Descriptor file) throws IOException {
    return new MappedFile(
        file.number(), 0, Files.size(file.path()), PROT_READ_WRITE, MAP_SHARED | MAP_NORESERVE);
  }

  static MappedFile map(Descriptor file, long offset, long size) throws IOException {
    return new MappedFile(file.number(), offset, size, PROT_READ_WRITE, MAP_SHARED);
  }

  public static MappedFile map(HostFile file, long size) throws IOException {
    return new MappedFile(
        file.number(), 0, size, file.isWritable() ? PROT_READ_WRITE : PROT_READ, MAP_SHARED);
  }

  /** Maps one page copy-on-write, without reading ahead around it. */
  public static MappedFile mapPagePrivately(HostFile file, long offset) throws IOException {
    MappedFile page =
        new MappedFile(file.number(), offset, PAGE_BYTES, PROT_READ_WRITE, MAP_PRIVATE);
    FileCalls.LIBC.madvise(page.address(), PAGE_BYTES, MADV_RANDOM);
    return page;
  }

  /** Maps pages of shared mappings a second time, side by side. Huge pages cannot be split so. */
  public static MappedFile gather(List<ByteBuffer> pages) throws IOException {
    MappedFile gathered =
        new MappedFile(
            -1, 0, (long) pages.size() * PAGE_BYTES, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS);
    for (int i = 0; i < pages.size(); i++) {
      Pointer page =
          Pointer.wrap(
              gathered.base.getRuntime(),
              MemoryIO.getInstance().getDirectBufferAddress(pages.get(i)));
      Pointer place =
          Pointer.wrap(gathered.base.getRuntime(), gathered.address() + (long) i * PAGE_BYTES);
      // An old size of zero asks for a second mapping, and leaves the first.
      if (LibC.CALLS.mremap(page, 0, PAGE_BYTES, MREMAP_MAYMOVE_FIXED, place).address()
          == MAP_FAILED) {
        try (gathered) {
          throw LibC.failure("mremap");
        }
      }
    }
    return gathered;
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

  /** Whether a range can be touched without waiting for the disk. */
  public boolean isCached(long offset, int length) {
    Objects.checkFromIndexSize(offset, Objects.checkIndex(length, MAX_CACHED_BYTES + 1), size);
    long start = offset & -PAGE_BYTES;
    long bytes = offset + length - start;
    Pointer residency = RESIDENCY.get();
    if (FileCalls.LIBC.mincore(base.address() + start, bytes, residency.address()) != 0) {
      return false;
    }
    for (long page = 0; page * PAGE_BYTES < bytes; page++) {
      if ((residency.getByte(page) & 1) == 0) {
        return false;
      }
    }
    return true;
  }

  /**
   * Takes the faults that stores to whole pages would, in one call. False if that has not worked,
   * as before Linux 5.14.
   */
  public boolean prepareForStores(long offset, int length) {
    Objects.checkFromIndexSize(offset, length, size);
    return FileCalls.LIBC.madvise(base.address() + offset, length, MADV_POPULATE_WRITE) == 0;
  }

  /**
   * Lets go of all pages, so that the page cache can drop them. The next access finds them again.
   */
  public void releasePages() {
    FileCalls.LIBC.madvise(base.address(), size, MADV_DONTNEED);
  }

  long address() {
    return base.address();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      LibC.CALLS.munmap(base, size);
    }
  }
}
