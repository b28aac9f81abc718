package dev.platter.vhost;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.linux.Descriptor;
import dev.platter.linux.Peer;
import dev.platter.linux.Poller;
import dev.platter.linux.UnixSocket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** QEMU's end of the socket. The numbers come from the vhost-user specification. */
public final class FrontEnd implements AutoCloseable {
  public static final long EVENT_IDX = 1L << 29;

  /** HOTPLUG, CHANGE, ANY_LAYOUT, INDIRECT_DESC, PROTOCOL_FEATURES and VERSION_1. */
  public static final long FEATURES = 0x1_5800_0006L;

  private static final long INFLIGHT_SHAPE = 3 | 16 << 16;

  private final Descriptor socket;
  private long inflightBytes;

  public FrontEnd(int fd) {
    socket = new Descriptor(fd);
  }

  public static FrontEnd connect(Path path) {
    return new FrontEnd(Peer.connect(path));
  }

  /** Two u32 as the u64 that has the same bytes. */
  public static long pair(int first, int second) {
    return Integer.toUnsignedLong(first) | (long) second << 32;
  }

  public void sendRaw(byte[] bytes, Descriptor... passed) {
    Peer.send(socket.number(), bytes, passed);
  }

  /** Sends a request that asks for an acknowledgement, without waiting for it. */
  public void send(int request, long[] payload, Descriptor... passed) {
    ByteBuffer message = ByteBuffer.allocate(12 + 8 * payload.length).order(LITTLE_ENDIAN);
    message.putInt(request).putInt(9).putInt(8 * payload.length).asLongBuffer().put(payload);
    sendRaw(message.array(), passed);
  }

  public long get(int request, long... payload) throws IOException {
    send(request, payload);
    return reply(request);
  }

  public void set(int request, long... payload) throws IOException {
    set(request, payload, new Descriptor[0]);
  }

  public void set(int request, long[] payload, Descriptor... passed) throws IOException {
    send(request, payload, passed);
    assertThat(reply(request)).isZero();
  }

  /**
   * Asks for an in-flight region for three rings of 16 entries. The guest's are longer, as with
   * QEMU 10.0.13.
   */
  public Descriptor getInflight() throws IOException {
    send(31, new long[] {0, 0, INFLIGHT_SHAPE});
    new Poller(socket).await();
    List<Descriptor> passed = new ArrayList<>();
    ByteBuffer reply = ByteBuffer.allocate(36).order(LITTLE_ENDIAN);
    new UnixSocket(socket).receive(reply, passed);
    assertThat(reply.getInt(8)).as("the padded size of the payload").isEqualTo(24);
    inflightBytes = reply.getLong(12);
    return passed.get(0);
  }

  public void setInflight(Descriptor region, FrontEnd from) throws IOException {
    set(32, new long[] {from.inflightBytes, 0, INFLIGHT_SHAPE}, region);
  }

  /** Whether the back end hangs up instead of sending anything more. */
  public boolean isDropped() throws IOException {
    return !fill(ByteBuffer.allocate(1));
  }

  private long reply(int request) throws IOException {
    ByteBuffer reply = ByteBuffer.allocate(20).order(LITTLE_ENDIAN);
    if (!fill(reply)) {
      throw new IOException("dropped");
    }
    assertThat(new int[] {reply.getInt(0), reply.getInt(4), reply.getInt(8)})
        .containsExactly(request, 5, 8);
    return reply.getLong(12);
  }

  private boolean fill(ByteBuffer buffer) throws IOException {
    while (buffer.hasRemaining()) {
      new Poller(socket).await();
      if (!new UnixSocket(socket).receive(buffer, new ArrayList<>())) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void close() {
    socket.close();
  }
}
