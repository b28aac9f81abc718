package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.Poller;
import dev.platter.linux.UnixSocket;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Frames vhost-user messages: u32 request, flags and size in host order, then the payload. */
final class MessageChannel {
  private static final int HEADER_BYTES = 12;
  private static final int MAX_PAYLOAD_BYTES = 4096;
  private static final int MAX_DESCRIPTORS = 8;
  private static final int VERSION_MASK = 3;
  private static final int VERSION = 1;
  private static final int REPLY = 4;
  private static final int NEED_REPLY = 8;

  private final UnixSocket socket;
  private final Poller poller;

  MessageChannel(UnixSocket socket, EventFd stop) {
    this.socket = socket;
    socket.identifySenders();
    this.poller = new Poller(stop.descriptor(), socket.descriptor());
  }

  int senderPid() {
    return socket.senderPid();
  }

  boolean staysQuietFor(int millis) throws IOException {
    return !poller.await(millis);
  }

  /** The next request, or null once the front end has left or the server is stopping. */
  @Nullable Message receive() throws IOException {
    List<Descriptor> descriptors = new ArrayList<>();
    Message message = null;
    try {
      message = read(descriptors);
      return message;
    } finally {
      if (message == null) {
        descriptors.forEach(Descriptor::close);
      }
    }
  }

  private @Nullable Message read(List<Descriptor> descriptors) throws IOException {
    ByteBuffer header = allocate(HEADER_BYTES);
    if (!fill(header, descriptors)) {
      return null;
    }
    int request = header.getInt();
    int flags = header.getInt();
    long size = Integer.toUnsignedLong(header.getInt());
    if ((flags & VERSION_MASK) != VERSION || size > MAX_PAYLOAD_BYTES) {
      throw new ProtocolException(
          "not a vhost-user message (request %d, flags %#x, size %d)"
              .formatted(request, flags, size));
    }
    ByteBuffer payload = allocate((int) size);
    return fill(payload, descriptors)
        ? new Message(request, (flags & NEED_REPLY) != 0, payload, descriptors)
        : null;
  }

  private boolean fill(ByteBuffer buffer, List<Descriptor> descriptors) throws IOException {
    while (buffer.hasRemaining()) {
      poller.await();
      if (poller.isReady(0) || !socket.receive(buffer, descriptors)) {
        return false;
      }
      if (descriptors.size() > MAX_DESCRIPTORS) {
        throw new ProtocolException("too many file descriptors in one message");
      }
    }
    buffer.flip();
    return true;
  }

  void reply(Message message, long value) throws IOException {
    reply(message, allocate(Long.BYTES).putLong(value).array(), null);
  }

  void reply(Message message, int first, int second) throws IOException {
    reply(message, allocate(Long.BYTES).putInt(first).putInt(second).array(), null);
  }

  void reply(Message message, byte[] payload, @Nullable Descriptor passed) throws IOException {
    ByteBuffer reply = ByteBuffer.allocate(HEADER_BYTES + payload.length);
    reply.order(ByteOrder.nativeOrder());
    reply.putInt(message.request()).putInt(VERSION | REPLY).putInt(payload.length).put(payload);
    socket.send(reply.array(), passed);
  }

  private static ByteBuffer allocate(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
  }
}
