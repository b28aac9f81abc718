package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.SharedMemory;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Shared memory that the front end keeps for us, in which each ring notes the requests that it has
 * taken and not returned. After a crash, the next back end runs them again.
 */
final class InflightRegion implements AutoCloseable {
  static final int PAYLOAD_BYTES = 24;

  private final SharedMemory memory;
  private final Shape shape;
  private final long offset;

  /** How many rings there are, and how long. */
  record Shape(int rings, int ringSize) {
    static Shape readFrom(Message message) throws ProtocolException {
      int both = message.nextInt();
      Shape shape = new Shape(both & 0xFFFF, both >>> 16);
      if (shape.rings < 1
          || shape.rings > Virtqueue.MAX_QUEUES
          || shape.ringSize > Vring.MAX_SIZE) {
        throw new ProtocolException("the in-flight region has too many or too long rings");
      }
      return shape;
    }

    long bytes() {
      return (long) rings * InflightLog.bytesFor(ringSize);
    }

    ByteBuffer describe() {
      ByteBuffer payload = ByteBuffer.allocate(PAYLOAD_BYTES).order(ByteOrder.nativeOrder());
      return payload.putLong(bytes()).putLong(0).putShort((short) rings).putShort((short) ringSize);
    }
  }

  /** Maps the region of a SET_INFLIGHT_FD message. */
  InflightRegion(Message message) throws IOException {
    message.nextLong(); // the size, which follows from the shape
    offset = message.nextLong();
    shape = Shape.readFrom(message);
    try (Descriptor file = message.takeDescriptor()) {
      memory = SharedMemory.map(file);
    }
    if (offset < 0 || offset % Long.BYTES != 0 || shape.bytes() > memory.size() - offset) {
      memory.close();
      throw new ProtocolException("the in-flight region does not fit its file");
    }
  }

  /** Null for a ring that has no room here. */
  @Nullable InflightLog logFor(int ring, int size) {
    int bytes = InflightLog.bytesFor(shape.ringSize());
    return ring < shape.rings() && size <= shape.ringSize()
        ? new InflightLog(memory.window(offset + (long) ring * bytes, bytes))
        : null;
  }

  void clear() {
    memory.window(offset, (int) shape.bytes()).put(new byte[(int) shape.bytes()]);
  }

  @Override
  public void close() {
    memory.close();
  }
}
