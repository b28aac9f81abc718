package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.SharedMemory;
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
  private final SharedMemory file;
  private final ByteBuffer[] windows;

  /** Maps the next entry of a SET_MEM_TABLE message. */
  Region(Message message) throws IOException {
    guestAddress = message.nextLong();
    size = message.nextLong();
    frontEndAddress = message.nextLong();
    fileOffset = message.nextLong();
    if (size <= 0 || (guestAddress | fileOffset | (guestAddress + size)) < 0) {
      throw new ProtocolException("a memory region is empty or wraps around");
    }
    try (Descriptor descriptor = message.takeDescriptor()) {
      file = SharedMemory.map(descriptor);
    }
    if (size > file.size() - fileOffset) {
      file.close();
      throw new ProtocolException("a memory region reaches past the end of its file");
    }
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

  ByteBuffer frontEndRange(long address, int length) {
    return file.window(fileOffset + (address - frontEndAddress), length);
  }

  boolean isPrivateIn(int frontEndPid) {
    return file.isPrivateIn(frontEndPid, frontEndAddress);
  }

  @Override
  public void close() {
    file.close();
  }
}
