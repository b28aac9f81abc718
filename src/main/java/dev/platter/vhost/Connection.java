package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.SharedMemory;
import dev.platter.linux.UnixSocket;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Answers one front end's messages, and owns everything that the front end hands over. */
final class Connection implements AutoCloseable {
  private static final long RING_MASK = 0xff;
  private static final long NO_DESCRIPTOR = 0x100;

  private final Device device;
  private final MessageChannel channel;
  private final int frontEndPid;
  private final Complaints complaints;

  /**
   * Rings stop in ascending order and resume in descending order, because a control queue, which
   * comes first, may wait for the others with {@link Virtqueue#awaitPoll}.
   */
  private final NavigableMap<Integer, Vring> rings = new TreeMap<>();

  private GuestMemory memory = GuestMemory.NONE;
  private long features;
  private @Nullable InflightRegion inflight;

  Connection(UnixSocket socket, EventFd stop, Device device, Complaints complaints) {
    this.complaints = complaints;
    this.device = device;
    channel = new MessageChannel(socket, stop);
    frontEndPid = socket.peerPid();
  }

  /** Returns when the front end leaves or the server stops. */
  void serve() throws IOException {
    while (true) {
      try (Message message = channel.receive()) {
        if (message == null) {
          break;
        }
        answer(message);
      }
    }
    // With no memory to share, QEMU gives up between SET_FEATURES and SET_MEM_TABLE.
    if (features != 0 && memory.isEmpty()) {
      throw new ProtocolException(GuestMemory.NOT_SHARED);
    }
  }

  private void answer(Message message) throws IOException {
    switch (message.request()) {
      case Message.GET_FEATURES -> channel.reply(message, Features.OFFERED | device.features());
      case Message.GET_PROTOCOL_FEATURES -> channel.reply(message, Features.PROTOCOL_OFFERED);
      case Message.GET_QUEUE_NUM -> channel.reply(message, Virtqueue.MAX_QUEUES);
      case Message.GET_VRING_BASE -> {
        Vring ring = ring(message.nextInt());
        channel.reply(message, ring.index(), ring.stop());
      }
      case Message.GET_INFLIGHT_FD -> {
        message.nextLong(); // size
        message.nextLong(); // offset
        InflightRegion.Shape shape = InflightRegion.Shape.readFrom(message);
        try (Descriptor file = SharedMemory.createFile(shape.bytes())) {
          channel.reply(message, shape.describe().array(), file);
        }
      }
      default -> {
        apply(message);
        if (message.needsAck()) {
          channel.reply(message, 0);
        }
      }
    }
  }

  private void apply(Message message) throws IOException {
    switch (message.request()) {
      case Message.SET_OWNER, Message.SET_PROTOCOL_FEATURES -> {}
      case Message.RESET_OWNER, Message.RESET_DEVICE -> {
        rings.values().forEach(Vring::reset);
        if (inflight != null) {
          inflight.clear();
        }
      }
      case Message.SET_INFLIGHT_FD -> setInflight(new InflightRegion(message));
      case Message.SET_FEATURES -> setFeatures(message.nextLong());
      case Message.SET_MEM_TABLE -> setMemory(GuestMemory.map(message));
      case Message.SET_VRING_NUM -> ring(message.nextInt()).setSize(message.nextInt());
      case Message.SET_VRING_BASE -> ring(message.nextInt()).setBase(message.nextInt());
      case Message.SET_VRING_ENABLE -> ring(message.nextInt()).setEnabled(message.nextInt() != 0);
      case Message.SET_VRING_ADDR -> setAddresses(message);
      case Message.SET_VRING_KICK, Message.SET_VRING_CALL, Message.SET_VRING_ERR ->
          setEventFd(message);
      default -> throw new ProtocolException("message " + message.request() + " is not supported");
    }
  }

  /** QEMU passes on the guest's bits unfiltered, including some that we never offered. */
  private void setFeatures(long negotiated) throws ProtocolException {
    if ((negotiated & Features.RING_PACKED) != 0) {
      throw new ProtocolException(
          "packed rings are not supported; remove packed=on from QEMU's -device option");
    }

    features = negotiated;
  }

  private void setMemory(GuestMemory next) throws IOException {
    rings.values().forEach(Vring::suspend);
    memory.close();
    memory = next;
    resumeRings();
  }

  private void setInflight(InflightRegion next) throws IOException {
    rings.values().forEach(Vring::suspend);
    if (inflight != null) {
      inflight.close();
    }
    inflight = next;
    resumeRings();
  }

  private void resumeRings() throws IOException {
    for (Vring ring : rings.descendingMap().values()) {
      ring.resume(memory, features, inflight);
    }
  }

  private void setAddresses(Message message) throws ProtocolException {
    Vring ring = ring(message.nextInt());
    message.nextInt(); // flags, only for dirty logging
    ring.setAddresses(
        new SplitRing.Addresses(message.nextLong(), message.nextLong(), message.nextLong()));
  }

  private void setEventFd(Message message) throws IOException {
    long value = message.nextLong();
    Vring ring = ring((int) (value & RING_MASK));
    EventFd eventFd = takeEventFd(message, value);
    if (message.request() == Message.SET_VRING_CALL) {
      ring.setCall(eventFd);
    } else if (message.request() == Message.SET_VRING_ERR) {
      ring.error().replace(eventFd);
    } else if (eventFd != null) {
      ring.start(eventFd, memory, features, inflight);
    } else {
      throw new ProtocolException("rings without a kick eventfd are not supported");
    }
  }

  private static @Nullable EventFd takeEventFd(Message message, long value)
      throws ProtocolException {
    return (value & NO_DESCRIPTOR) != 0 ? null : EventFd.adopt(message.takeDescriptor());
  }

  private Vring ring(int index) throws ProtocolException {
    if (index < 0 || index >= Virtqueue.MAX_QUEUES) {
      throw new ProtocolException("there is no ring " + Integer.toUnsignedString(index));
    }
    return rings.computeIfAbsent(index, key -> new Vring(key, device, frontEndPid, complaints));
  }

  @Override
  public void close() {
    rings.values().forEach(Vring::close);
    memory.close();
    if (inflight != null) {
      inflight.close();
    }
  }
}
