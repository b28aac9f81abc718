package dev.platter.vhost;

import dev.platter.linux.BusErrors;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** A reusable, checked copy of one descriptor chain, which the guest can no longer change. */
public final class Chain {
  /** Enough for 32 MiB in half pages. Windows sends indirect tables longer than the ring. */
  private static final int MAX_INDIRECT_DESCRIPTORS = 16384;

  private static final int NEXT = 1;
  private static final int WRITE = 2;
  private static final int INDIRECT = 4;

  private final ChainBytes readable;
  private final ChainBytes writable;
  private final ByteBuffer indirect =
      ByteBuffer.allocate(SplitRing.DESCRIPTOR_BYTES).order(ByteOrder.LITTLE_ENDIAN);

  /** The current descriptor, read once: its address, and its length, flags and next index. */
  private long address;

  private long rest;
  private int head;
  private @Nullable String fault;
  private boolean writing;
  private boolean writableHasGap;

  public Chain(Virtqueue queue) {
    readable = new ChainBytes(queue);
    writable = new ChainBytes(queue);
  }

  public ChainBytes readable() {
    return readable;
  }

  /**
   * In a malformed chain, the valid buffers at its start, so that an error can still be written.
   */
  public ChainBytes writable() {
    return writable;
  }

  public boolean isMalformed() {
    return fault != null;
  }

  @Nullable String fault() {
    return fault;
  }

  int buffers() {
    return readable.buffers() + writable.buffers();
  }

  void clear() {
    readable.clear();
    writable.clear();
  }

  int head() {
    return head;
  }

  void load(int first, ByteBuffer table, GuestMemory memory) {
    head = first;
    fault = null;
    writing = false;
    writableHasGap = false;
    clear();
    int size = table.capacity() / SplitRing.DESCRIPTOR_BYTES;
    int index = first;
    for (int seen = 0; mayFollow(index, seen, size); seen++) {
      read(table, index * SplitRing.DESCRIPTOR_BYTES);
      BusErrors.check();
      if (has(INDIRECT)) {
        loadIndirect(address, length(), memory);
        return;
      }
      append(memory);
      if (!has(NEXT)) {
        return;
      }
      index = next();
    }
  }

  private void loadIndirect(long table, long bytes, GuestMemory memory) {
    long size = bytes / SplitRing.DESCRIPTOR_BYTES;
    if (has(NEXT) || bytes % SplitRing.DESCRIPTOR_BYTES != 0 || size > MAX_INDIRECT_DESCRIPTORS) {
      fault = "its indirect table is invalid or too long";
      return;
    }
    int index = 0;
    for (int seen = 0; mayFollow(index, seen, (int) size); seen++) {
      long at = table + (long) index * SplitRing.DESCRIPTOR_BYTES;
      try {
        memory.copy(at, indirect, 0, SplitRing.DESCRIPTOR_BYTES, false);
      } catch (GuestMemoryException e) {
        fault = e.getMessage();
        return;
      }
      read(indirect, 0);
      if (has(INDIRECT)) {
        fault = "its indirect tables are nested";
        return;
      }
      append(memory);
      if (!has(NEXT)) {
        return;
      }
      index = next();
    }
  }

  private boolean mayFollow(int index, int seen, int size) {
    if (index >= size || seen >= size) {
      fault = "its descriptors loop or leave their table";
      return false;
    }
    return true;
  }

  private void append(GuestMemory memory) {
    boolean write = has(WRITE);
    ChainBytes bytes = write ? writable : readable;
    long length = length();
    if (writing && !write) {
      fault = "a readable buffer follows a writable one";
    } else if (length > Integer.MAX_VALUE - bytes.length() || !memory.contains(address, length)) {
      fault =
          "a buffer "
              + (length > Integer.MAX_VALUE - bytes.length()
                  ? "is too long"
                  : memory.whyNot(address));
      writableHasGap |= write;
    } else if (length > 0 && !writableHasGap) {
      bytes.add(address, (int) length);
    }
    writing |= write;
  }

  private void read(ByteBuffer table, int at) {
    address = table.getLong(at);
    rest = table.getLong(at + Long.BYTES);
  }

  private long length() {
    return rest & 0xFFFFFFFFL;
  }

  private boolean has(int flag) {
    return ((rest >>> 32) & flag) != 0;
  }

  private int next() {
    return (int) (rest >>> 48);
  }
}
