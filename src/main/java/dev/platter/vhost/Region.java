package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.MappedFile;
import dev.platter.linux.ProcessMaps;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;

/** One entry of the memory table, cut into windows because a ByteBuffer holds under 2 GiB. */
final class Region implements AutoCloseable {
  private static final int WINDOW_SHIFT = 30;
  private static final long WINDOW_BYTES = 1L << WINDOW_SHIFT;

  private final long guestAddress;
  private final long size;
  private final long frontEndAddress;
  private final long fileOffset;
  private final MappedFile file;
  private final ByteBuffer[] windows;
  private final ProcessMaps.Sharing sharing;

  /** Maps the next entry of a SET_MEM_TABLE or ADD_MEM_REG message. */
  Region(Message message, int frontEndPid) throws IOException {
    guestAddress = message.nextLong();
    size = message.nextLong();
    frontEndAddress = message.nextLong();
    fileOffset = message.nextLong();
    if (size <= 0 || (guestAddress | fileOffset | (guestAddress + size)) < 0) {
      throw new ProtocolException("a memory region is empty or wraps around");
    }
    try (Descriptor descriptor = message.takeDescriptor()) {
      file = MappedFile.map(descriptor);
    }
    if (size > file.size() - fileOffset) {
      file.close();
      throw new ProtocolException("a memory region reaches past the end of its file");
    }
    sharing = ProcessMaps.sharingOf(file, frontEndPid, frontEndAddress);
    windows = new ByteBuffer[(int) ((size - 1) >>> WINDOW_SHIFT) + 1];
    for (int i = 0; i < windows.length; i++) {
      long start = i * WINDOW_BYTES;
      windows[i] = file.window(fileOffset + start, (int) Math.min(WINDOW_BYTES, size - start));
    }
  }

  /** How many bytes lie here from a guest address on; zero if the address is elsewhere. */
  long bytesFrom(long address) {
    long offset = address - guestAddress;
    return offset >= 0 && offset < size ? size - offset : 0;
  }

  ByteBuffer windowAt(long address) {
    return windows[(int) ((address - guestAddress) >>> WINDOW_SHIFT)];
  }

  int indexInWindow(long address) {
    return (int) ((address - guestAddress) & (WINDOW_BYTES - 1));
  }

  boolean holdsFrontEndRange(long address, int length) {
    long offset = address - frontEndAddress;
    return offset >= 0 && offset <= size - length;
  }

  long guestAddressOf(long address) {
    return guestAddress + (address - frontEndAddress);
  }

  ByteBuffer frontEndRange(long address, int length) {
    return file.window(fileOffset + (address - frontEndAddress), length);
  }

  long guestAddress() {
    return guestAddress;
  }

  /** Whether the front end has its own copy, so that we do not see what the guest sees. */
  boolean isPrivate() {
    return sharing == ProcessMaps.Sharing.PRIVATE;
  }

  boolean isUnchecked() {
    return sharing == ProcessMaps.Sharing.UNKNOWN;
  }

  /** The fields by which REM_MEM_REG names a region. */
  boolean is(long otherGuestAddress, long otherSize, long otherFrontEndAddress) {
    return guestAddress == otherGuestAddress
        && size == otherSize
        && frontEndAddress == otherFrontEndAddress;
  }

  /**
   * Whether the two lie equally far apart in the front end and in their files, as parts of one file
   * do.
   */
  boolean adjoins(Region other) {
    return frontEndAddress - fileOffset == other.frontEndAddress - other.fileOffset;
  }

  @Override
  public void close() {
    file.close();
  }
}
