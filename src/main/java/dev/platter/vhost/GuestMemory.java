package dev.platter.vhost;

import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One version of the memory table. It may be closed only while no ring thread runs on it. */
final class GuestMemory implements AutoCloseable {
  static final GuestMemory NONE = new GuestMemory(List.of());
  static final String NOT_SHARED =
      "guest memory is not shared; start QEMU with"
          + " -object memory-backend-memfd,id=mem,size=SIZE,share=on -machine memory-backend=mem";

  private static final int SMALL_BYTES = 64;

  private final Region[] regions;

  private GuestMemory(List<Region> regions) {
    this.regions = regions.toArray(Region[]::new);
  }

  /** Maps the regions of a SET_MEM_TABLE message. */
  static GuestMemory map(Message message) throws IOException {
    int count = message.nextInt();
    message.nextInt(); // padding
    if (count == 0) {
      throw new ProtocolException(NOT_SHARED);
    }
    if (count != message.descriptors().size()) {
      throw new ProtocolException("the memory table needs one file descriptor for each region");
    }
    List<Region> regions = new ArrayList<>();
    try {
      for (int i = 0; i < count; i++) {
        regions.add(new Region(message));
      }
    } catch (IOException e) {
      regions.forEach(Region::close);
      throw e;
    }
    return new GuestMemory(regions);
  }

  boolean isEmpty() {
    return regions.length == 0;
  }

  /** Finds a part of a ring. Rings, unlike buffers, come in the front end's own addresses. */
  ByteBuffer ringPart(long address, int length, int alignment, int frontEndPid)
      throws ProtocolException {
    for (Region region : regions) {
      if (region.holdsFrontEndRange(address, length)) {
        if (region.isPrivateIn(frontEndPid)) {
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
    int done = 0;
    while (done < length) {
      Region region = find(address + done);
      if (region == null) {
        throw new IllegalStateException("a buffer is outside guest memory");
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

  /** The byte at an address, or zero if there is none. */
  int touch(long address) {
    Region region = find(address);
    return region == null ? 0 : region.windowAt(address).get(region.indexInWindow(address));
  }

  private @Nullable Region find(long address) {
    for (Region region : regions) {
      if (region.bytesFrom(address) > 0) {
        return region;
      }
    }
    return null;
  }

  @Override
  public void close() {
    for (Region region : regions) {
      region.close();
    }
  }
}
