package dev.platter.vhost;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/**
 * The readable or the writable buffers of a chain, as one run of bytes. It keeps guest addresses,
 * not pointers, so a chain that is held stays valid when the memory table changes. A copy that
 * returns has been made; one that cannot be throws a {@link GuestMemoryException}.
 */
public final class ChainBytes {
  /** More than Linux ever sends. Room for a longer chain is given back. */
  private static final int MAX_KEPT = 128;

  private final Virtqueue queue;
  private long[] addresses = new long[4];

  /** Buffer {@code i} covers the offsets from {@code starts[i]} up to {@code starts[i + 1]}. */
  private int[] starts = new int[5];

  private int count;

  ChainBytes(Virtqueue queue) {
    this.queue = queue;
  }

  public int length() {
    return starts[count];
  }

  /** Copies from {@code offset} here to {@code target} at {@code index}. */
  public void get(int offset, ByteBuffer target, int index, int length) {
    copy(offset, target, index, length, false);
  }

  /** Copies from {@code source} at {@code index} to {@code offset} here. */
  public void put(int offset, ByteBuffer source, int index, int length) {
    copy(offset, source, index, length, true);
  }

  /** Whether all the buffers are still in the memory table. */
  public boolean isMapped() {
    for (int i = 0; i < count; i++) {
      if (!queue.memory().contains(addresses[i], starts[i + 1] - starts[i])) {
        return false;
      }
    }
    return true;
  }

  int buffers() {
    return count;
  }

  void clear() {
    count = 0;
    if (addresses.length > MAX_KEPT) {
      addresses = new long[MAX_KEPT];
      starts = new int[MAX_KEPT + 1];
    }
  }

  /** Appends a buffer, which must not be empty. */
  void add(long address, int length) {
    if (count == addresses.length) {
      addresses = Arrays.copyOf(addresses, 2 * count);
      starts = Arrays.copyOf(starts, 2 * count + 1);
    }
    addresses[count] = address;
    starts[count + 1] = starts[count] + length;
    count++;
  }

  private void copy(int offset, ByteBuffer buffer, int index, int length, boolean toGuest) {
    Objects.checkFromIndexSize(offset, length, length());
    GuestMemory memory = queue.memory();
    int found = Arrays.binarySearch(starts, 0, count, offset);
    int done = 0;
    for (int i = found >= 0 ? found : -found - 2; done < length; i++) {
      int at = offset + done;
      int part = Math.min(length - done, starts[i + 1] - at);
      memory.copy(addresses[i] + (at - starts[i]), buffer, index + done, part, toGuest);
      done += part;
    }
  }
}
