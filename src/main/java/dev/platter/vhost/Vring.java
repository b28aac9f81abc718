package dev.platter.vhost;

import dev.platter.linux.EventFd;
import java.io.IOException;
import java.net.ProtocolException;
import org.jspecify.annotations.Nullable;

/** The configuration of one ring, and its starts, stops and resets. */
final class Vring implements AutoCloseable {
  /** QEMU's own limit. */
  static final int MAX_SIZE = 1024;

  private record Attachment(Virtqueue queue, QueueHandler handler) {}

  private final int index;
  private final Device device;

  private final TransportLog log;
  private final Notifier call = new Notifier();
  private final Notifier error = new Notifier();
  private volatile boolean enabled;
  private int size;
  private char base;
  private SplitRing.@Nullable Addresses addresses;

  /** Present from SET_VRING_KICK to GET_VRING_BASE, that is, while the ring is started. */
  private @Nullable EventFd kick;

  /** Survives a stop, so that the requests a device holds can finish after a pause. */
  private @Nullable Attachment attachment;

  private @Nullable RingThread thread;

  /** Present while a ring behind an IOMMU is started. */
  private @Nullable TranslatedRing translated;

  Vring(int index, Device device, TransportLog log) {
    this.log = log;
    this.index = index;
    this.device = device;
  }

  int index() {
    return index;
  }

  TransportLog log() {
    return log;
  }

  Notifier call() {
    return call;
  }

  Notifier error() {
    return error;
  }

  boolean isEnabled() {
    return enabled;
  }

  void setEnabled(boolean value) {
    enabled = value;
    wake();
  }

  void wake() {
    if (thread != null) {
      thread.wake();
    }
  }

  void setSize(int value) throws ProtocolException {
    requireStopped();
    if (value < 1 || value > MAX_SIZE || Integer.bitCount(value) != 1) {
      throw new ProtocolException(
          "ring size %d is not a power of two up to %d; change QEMU's virtqueue_size"
              .formatted(value, MAX_SIZE));
    }
    size = value;
  }

  void setBase(int value) throws ProtocolException {
    requireStopped();
    base = (char) value;
  }

  /** QEMU sends a running ring's addresses again when it starts or stops a dirty log. */
  void setAddresses(SplitRing.Addresses value) throws ProtocolException {
    if (!value.equals(addresses)) {
      requireStopped();
    }
    addresses = value;
  }

  void setCall(@Nullable EventFd value) {
    call.replace(value);
    // QEMU starts a ring with a placeholder eventfd, so an interrupt may have been lost; repeat it.
    if (thread != null) {
      call.signal();
    }
  }

  /** The ring gets its thread in {@link #resume}. */
  void start(EventFd newKick, long features) {
    stop();
    kick = newKick;
    if ((features & Features.PROTOCOL_FEATURES) == 0) {
      enabled = true;
    }
  }

  /** Stops the ring without waiting for held requests, and returns the next available index. */
  int stop() {
    suspend();
    if (kick != null) {
      kick.close();
      kick = null;
    }
    if (translated != null) {
      translated.iommu().forgetRings();
      translated = null;
    }
    return base;
  }

  /** Stops the ring's thread, so that guest memory can change. */
  void suspend() {
    if (thread != null && attachment != null) {
      thread.stop();
      thread = null;
      base = attachment.queue().nextAvailable();
    }
    if (translated != null) {
      translated.unmap();
    }
  }

  /** Starts a thread for the ring, if the ring is started and has none. */
  void resume(
      GuestMemory memory, long features, @Nullable InflightRegion inflight, @Nullable Iommu behind)
      throws IOException {
    EventFd started = kick;
    if (started == null || thread != null) {
      return;
    }
    if (addresses == null || size == 0) {
      throw new ProtocolException("ring " + index + " was started without a size or addresses");
    }
    if (behind != null && translated == null) {
      translated = new TranslatedRing(behind);
    }
    if (translated != null && !SplitRing.translate(addresses, size, translated)) {
      return;
    }
    SplitRing ring = new SplitRing(memory, addresses, size, features, translated);
    InflightLog inflightLog = inflight == null ? null : inflight.logFor(index, size);
    if (inflight != null && inflightLog == null) {
      log.warnings.write(
          "ring "
              + index
              + " does not fit the front end's in-flight region; restart QEMU before you restart the daemon, or requests may run twice");
    }
    try {
      if (attachment == null || !attachment.queue().isContinuedBy(ring, base, features)) {
        detach();
        Virtqueue queue = new Virtqueue(index, features, ring, base, inflightLog, log);
        attachment = new Attachment(queue, device.attach(queue));
      }
      attachment.queue().moveTo(ring, inflightLog);
    } catch (InternalError busError) {
      throw new ProtocolException("ring " + index + " cannot start: " + RingThread.NO_PAGE);
    }
    RingThread next = new RingThread(this, attachment.queue(), attachment.handler(), started);
    attachment.queue().runOn(next);
    next.start();
    thread = next;
  }

  /** Forgets the driver's set-up. The notifiers stay: QEMU sends the error eventfd only once. */
  void reset() {
    stop();
    detach();
    enabled = false;
    size = 0;
    base = 0;
    addresses = null;
  }

  private void detach() {
    if (attachment != null) {
      attachment.handler().detach();
      attachment = null;
    }
  }

  private void requireStopped() throws ProtocolException {
    if (kick != null) {
      throw new ProtocolException("ring " + index + " was reconfigured while running");
    }
  }

  @Override
  public void close() {
    reset();
    call.replace(null);
    error.replace(null);
  }
}
