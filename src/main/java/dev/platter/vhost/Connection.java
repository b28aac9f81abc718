package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.MappedFile;
import dev.platter.linux.UnixSocket;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Answers one front end's messages, and owns everything that the front end hands over. */
final class Connection implements AutoCloseable {
  private static final long RING_MASK = 0xff;
  private static final long NO_DESCRIPTOR = 0x100;

  /** QEMU changes a region by removing it and adding it again, so the rings wait for that. */
  private static final int MILLIS_FOR_READDING = 100;

  private final Device device;
  private final MessageChannel channel;

  private final TransportLog log;

  /**
   * Rings stop in ascending order and resume in descending order, because a control queue, which
   * comes first, may wait for the others with {@link Virtqueue#awaitPoll}.
   */
  private final NavigableMap<Integer, Vring> rings = new TreeMap<>();

  private final GuestMemory memory = new GuestMemory();
  private boolean suspended;
  private boolean warnedOfUncheckedMemory;
  private long features;
  private @Nullable InflightRegion inflight;
  private @Nullable Iommu iommu;

  Connection(UnixSocket socket, EventFd stop, Device device, TransportLog log) {
    this.log = log;
    this.device = device;
    channel = new MessageChannel(socket, stop);
  }

  /** Returns when the front end leaves or the server stops. */
  void serve() throws IOException {
    while (true) {
      if (suspended && channel.staysQuietFor(MILLIS_FOR_READDING)) {
        resumeRings();
      }
      try (Message message = channel.receive()) {
        if (message == null) {
          break;
        }
        Iommu translator = activeIommu();
        if (translator == null) {
          answer(message);
        } else {
          answerBehind(translator, message);
        }
      }
    }
    // With no memory to share, QEMU gives up between SET_FEATURES and SET_MEM_TABLE.
    if (features != 0 && memory.isEmpty()) {
      throw new ProtocolException(GuestMemory.NOT_SHARED);
    }
  }

  /**
   * Any message but an IOTLB one may stop a ring, whose thread must not be waiting for the sender.
   */
  private void answerBehind(Iommu translator, Message message) throws IOException {
    if (message.request() == Message.IOTLB_MSG) {
      answer(message);
    } else {
      translator.setPaused(true);
      answer(message);
      translator.setPaused(false);
      rings.values().forEach(Vring::wake);
    }
    // A ring starts once its addresses have been translated.
    if (!suspended) {
      resumeRings();
    }
  }

  private @Nullable Iommu activeIommu() {
    return (features & Features.ACCESS_PLATFORM) == 0 ? null : iommu;
  }

  private void answer(Message message) throws IOException {
    if (suspended
        && !Set.of(Message.ADD_MEM_REG, Message.REM_MEM_REG, Message.IOTLB_MSG)
            .contains(message.request())) {
      resumeRings();
    }
    switch (message.request()) {
      case Message.GET_FEATURES -> channel.reply(message, Features.OFFERED | device.features());
      case Message.GET_PROTOCOL_FEATURES -> channel.reply(message, Features.PROTOCOL_OFFERED);
      case Message.GET_QUEUE_NUM -> channel.reply(message, device.maxQueues());
      case Message.GET_MAX_MEM_SLOTS -> channel.reply(message, GuestMemory.MAX_REGIONS);
      case Message.GET_VRING_BASE -> {
        Vring ring = ring(message.nextInt());
        channel.reply(message, ring.index(), ring.stop());
      }
      case Message.GET_INFLIGHT_FD -> {
        message.nextLong(); // size
        message.nextLong(); // offset
        InflightRegion.Shape shape = InflightRegion.Shape.readFrom(message);
        try (Descriptor file = MappedFile.createFile(shape.withLongestRings().bytes())) {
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
      // We offer no dirty log, so QEMU does not migrate, but it starts one to measure a dirty rate.
      case Message.SET_OWNER, Message.SET_PROTOCOL_FEATURES, Message.SET_LOG_BASE -> {}
      case Message.RESET_OWNER, Message.RESET_DEVICE -> {
        rings.values().forEach(Vring::reset);
        if (inflight != null) {
          inflight.clear();
        }
      }
      case Message.SET_BACKEND_REQ_FD -> setBackendChannel(message);
      case Message.IOTLB_MSG -> {
        if (iommu != null) {
          iommu.accept(message);
        }
      }
      case Message.SET_INFLIGHT_FD -> setInflight(new InflightRegion(message));
      case Message.SET_FEATURES -> setFeatures(message.nextLong());
      case Message.SET_MEM_TABLE, Message.ADD_MEM_REG, Message.REM_MEM_REG -> changeMemory(message);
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

    if ((negotiated & Features.ACCESS_PLATFORM) != 0 && iommu == null) {
      throw new ProtocolException(
          "an IOMMU needs the back-end channel; remove iommu_platform=on from QEMU's -device option");
    }
    features = negotiated & ~Features.LOG_ALL;
  }

  private void setBackendChannel(Message message) throws IOException {
    if (iommu != null) {
      throw new ProtocolException("the back-end channel was sent twice");
    }
    iommu = new Iommu(message.takeDescriptor());
  }

  private void changeMemory(Message message) throws IOException {
    rings.values().forEach(Vring::suspend);
    switch (message.request()) {
      case Message.SET_MEM_TABLE -> memory.setTable(message, channel.senderPid());
      case Message.ADD_MEM_REG -> memory.add(message, channel.senderPid());
      default -> memory.remove(message);
    }
    if (!warnedOfUncheckedMemory && memory.mayBePartlyPrivate()) {
      warnedOfUncheckedMemory = true;
      log.warnings.write(
          "cannot see how QEMU maps its memory, as it runs as another user or in another namespace;"
              + " make sure that every memory backend has share=on, or data will be wrong");
    }
    suspended |= message.request() == Message.REM_MEM_REG;
    if (!suspended) {
      resumeRings();
    }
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
    suspended = false;
    for (Vring ring : rings.descendingMap().values()) {
      ring.resume(memory, features, inflight, activeIommu());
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
      ring.start(eventFd, features);
      ring.resume(memory, features, inflight, activeIommu());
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
      throw new ProtocolException(
          "there is no ring %s; lower QEMU's num_queues to %d"
              .formatted(Integer.toUnsignedString(index), device.maxQueues()));
    }
    return rings.computeIfAbsent(index, key -> new Vring(key, device, log));
  }

  @Override
  public void close() {
    if (iommu != null) {
      iommu.setPaused(true);
    }
    rings.values().forEach(Vring::close);
    if (iommu != null) {
      iommu.close();
    }
    memory.close();
    if (inflight != null) {
      inflight.close();
    }
  }
}
