package dev.platter.vhost;

import dev.platter.linux.BusErrors;
import dev.platter.linux.Descriptor;
import dev.platter.linux.MappedFile;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Shared memory that the front end keeps for us, in which each ring notes the requests that it has
 * taken and not returned. After a crash, the next back end runs them again. The flags of all rings
 * come first, and then their orders, which a region from an earlier release lacks.
 */
final class InflightRegion implements AutoCloseable {
  static final int PAYLOAD_BYTES = 24;

  private final MappedFile memory;
  private final Shape shape;
  private final long offset;
  private final long bytes;

  /** How many rings there are, and how long they can be. */
  record Shape(int rings, int ringSize) {
    static Shape readFrom(Message message) throws ProtocolException {
      int both = message.nextInt();
      Shape shape = new Shape(both & 0xFFFF, both >>> 16);
      if (shape.rings < 1
          || shape.rings > Virtqueue.MAX_QUEUES
          || shape.ringSize > Vring.MAX_SIZE) {
        throw new ProtocolException(
            "the in-flight region has too many or too long rings; lower QEMU's num_queues or virtqueue_size");
      }
      return shape;
    }

    /** A guest may make its rings longer than the front end has said, and some QEMUs let it. */
    Shape withLongestRings() {
      return new Shape(rings, Vring.MAX_SIZE);
    }

    long flagBytes() {
      return (long) rings * InflightLog.bytesFor(ringSize);
    }

    long bytes() {
      return flagBytes() + (long) rings * ringSize * Long.BYTES;
    }

    ByteBuffer describe() {
      ByteBuffer payload = ByteBuffer.allocate(PAYLOAD_BYTES).order(ByteOrder.nativeOrder());
      return payload
          .putLong(withLongestRings().bytes())
          .putLong(0)
          .putShort((short) rings)
          .putShort((short) ringSize);
    }
  }

  /** Maps the region of a SET_INFLIGHT_FD message. */
  InflightRegion(Message message) throws IOException {
    long size = message.nextLong();
    offset = message.nextLong();
    Shape stated = Shape.readFrom(message);
    shape = size >= stated.withLongestRings().bytes() ? stated.withLongestRings() : stated;
    bytes = size >= shape.bytes() ? shape.bytes() : shape.flagBytes();
    try (Descriptor file = message.takeDescriptor()) {
      memory = MappedFile.map(file);
    }
    if (offset < 0 || offset % Long.BYTES != 0 || bytes > memory.size() - offset) {
      memory.close();
      throw new ProtocolException("the in-flight region does not fit its file");
    }
  }

  /** Null for a ring that has no room here. */
  @Nullable InflightLog logFor(int ring, int size) {
    if (ring >= shape.rings() || size > shape.ringSize()) {
      return null;
    }
    int flagBytes = InflightLog.bytesFor(shape.ringSize());
    int orderBytes = shape.ringSize() * Long.BYTES;
    return new InflightLog(
        memory.window(offset + (long) ring * flagBytes, flagBytes),
        bytes == shape.flagBytes()
            ? ByteBuffer.allocate(orderBytes)
            : memory.window(offset + shape.flagBytes() + (long) ring * orderBytes, orderBytes));
  }

  void clear() {
    // The orders mean nothing without their flags.
    memory.window(offset, (int) shape.flagBytes()).put(new byte[(int) shape.flagBytes()]);
    BusErrors.check();
  }

  @Override
  public void close() {
    memory.close();
  }
}
