package dev.platter.vhost;

import dev.platter.linux.BusErrors;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The memory table. It may change, or be closed, only while no ring thread runs on it. */
final class GuestMemory implements AutoCloseable {
  /** As many as KVM has slots for. */
  static final int MAX_REGIONS = 509;

  static final String NOT_SHARED =
      "guest memory is not shared; start QEMU with"
          + " -object memory-backend-memfd,id=mem,size=SIZE,share=on -machine memory-backend=mem";

  private static final int SMALL_BYTES = 64;

  private final List<Region> all = new ArrayList<>();

  /** Those that we may use, in the order of their guest addresses. */
  private Region[] regions = {};

  /** Replaces all regions by those of a SET_MEM_TABLE message. */
  void setTable(Message message, int frontEndPid) throws IOException {
    int count = message.nextInt();
    message.nextInt(); // padding
    if (count == 0) {
      throw new ProtocolException(NOT_SHARED);
    }
    if (count != message.descriptors().size()) {
      throw new ProtocolException("the memory table needs one file descriptor for each region");
    }
    close();
    for (int i = 0; i < count; i++) {
      all.add(new Region(message, frontEndPid));
    }
    index();
  }

  /** Maps the region of an ADD_MEM_REG message. */
  void add(Message message, int frontEndPid) throws IOException {
    if (all.size() == MAX_REGIONS) {
      throw new ProtocolException(
          "guest memory has more than " + MAX_REGIONS + " regions; use fewer DIMMs");
    }
    message.nextLong(); // padding
    all.add(new Region(message, frontEndPid));
    index();
  }

  /** Unmaps the region of a REM_MEM_REG message. */
  void remove(Message message) throws ProtocolException {
    message.nextLong(); // padding
    long guestAddress = message.nextLong();
    long size = message.nextLong();
    long frontEndAddress = message.nextLong();
    Region region =
        all.stream()
            .filter(each -> each.is(guestAddress, size, frontEndAddress))
            .findAny()
            .orElseThrow(
                () ->
                    new ProtocolException(
                        "there is no memory region at %#x to remove".formatted(guestAddress)));
    all.remove(region);
    index();
    region.close();
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  /**
   * Whether some file may be private without our knowing. With one file there is no doubt, since
   * the rings are in it, and would show no request.
   */
  boolean mayBePartlyPrivate() {
    return all.stream()
        .anyMatch(region -> region.isUnchecked() && !all.stream().allMatch(region::adjoins));
  }

  /** Why a range of guest addresses is not {@linkplain #contains contained}. */
  String whyNot(long address) {
    return all.stream().anyMatch(region -> region.isPrivate() && region.bytesFrom(address) > 0)
        ? "is in guest memory that is not shared; add share=on to every memory backend of QEMU"
        : "is outside shared guest memory; check that every memory backend of QEMU is a memfd or a file with share=on";
  }

  /** Finds a part of a ring. Rings, unlike buffers, come in the front end's own addresses. */
  ByteBuffer ringPart(long address, int length, int alignment) throws ProtocolException {
    for (Region region : all) {
      if (region.holdsFrontEndRange(address, length)) {
        if (region.isPrivate()) {
          throw new ProtocolException(NOT_SHARED);
        }
        ByteBuffer part = region.frontEndRange(address, length);
        if (part.alignmentOffset(0, alignment) != 0) {
          throw new ProtocolException("the ring at %#x is misaligned".formatted(address));
        }
        return part;
      }
    }
    // QEMU leaves memory that it cannot share out of the table.
    throw new ProtocolException(
        "the ring at %#x is outside the memory table, perhaps because %s"
            .formatted(address, NOT_SHARED));
  }

  /** The guest address of an address of the front end; negative if it is in no region. */
  long guestAddressOf(long frontEndAddress) {
    for (Region region : all) {
      if (region.holdsFrontEndRange(frontEndAddress, 1)) {
        return region.guestAddressOf(frontEndAddress);
      }
    }
    return -1;
  }

  /** Whether every byte of a range of guest addresses is mapped. */
  boolean contains(long address, long length) {
    long done = 0;
    while (done < length) {
      Region region = find(address + done);
      if (region == null) {
        return false;
      }
      done += region.bytesFrom(address + done);
    }
    return true;
  }

  /** Copies between guest memory and a buffer, across any windows and regions. */
  void copy(long address, ByteBuffer buffer, int index, int length, boolean toGuest) {
    try {
      try {
        copyUnchecked(address, buffer, index, length, toGuest);
      } finally {
        BusErrors.check();
      }
    } catch (InternalError busError) {
      throw new GuestMemoryException(
          "the host has no page for its buffer; check that the file behind guest memory is whole, and that its file system or pool of huge pages has room");
    }
  }

  private void copyUnchecked(
      long address, ByteBuffer buffer, int index, int length, boolean toGuest) {
    int done = 0;
    while (done < length) {
      Region region = find(address + done);
      if (region == null) {
        throw new GuestMemoryException("a buffer " + whyNot(address + done));
      }
      ByteBuffer window = region.windowAt(address + done);
      int at = region.indexInWindow(address + done);
      int count = Math.min(length - done, window.capacity() - at);
      if (count >= Long.BYTES && count <= SMALL_BYTES && buffer.order() == window.order()) {
        copySmall(
            toGuest ? buffer : window,
            toGuest ? index + done : at,
            toGuest ? window : buffer,
            toGuest ? at : index + done,
            count);
      } else if (toGuest) {
        window.put(at, buffer, index + done, count);
      } else {
        buffer.put(index + done, window, at, count);
      }
      done += count;
    }
  }

  /** For a header, this is faster than a call of the JVM's copy routine. */
  private static void copySmall(ByteBuffer from, int start, ByteBuffer to, int at, int count) {
    int last = count - Long.BYTES;
    for (int i = 0; i < last; i += Long.BYTES) {
      to.putLong(at + i, from.getLong(start + i));
    }
    to.putLong(at + last, from.getLong(start + last));
  }

  /** The byte at an address, or zero if there is none. The caller checks for a bus error. */
  int touch(long address) {
    Region region = find(address);
    return region == null ? 0 : region.windowAt(address).get(region.indexInWindow(address));
  }

  private @Nullable Region find(long address) {
    Region[] sorted = regions;
    int low = 0;
    for (int count = sorted.length; count > 1; count -= count / 2) {
      if (sorted[low + count / 2].guestAddress() <= address) {
        low += count / 2;
      }
    }
    return sorted.length > 0 && sorted[low].bytesFrom(address) > 0 ? sorted[low] : null;
  }

  private void index() {
    regions =
        all.stream()
            .filter(region -> !region.isPrivate())
            .sorted(Comparator.comparingLong(Region::guestAddress))
            .toArray(Region[]::new);
  }

  @Override
  public void close() {
    all.forEach(Region::close);
    all.clear();
    index();
  }
}
