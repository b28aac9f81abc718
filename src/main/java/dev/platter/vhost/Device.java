package dev.platter.vhost;

/** A virtio device behind a {@link VhostServer}. It outlives connections and resets. */
public interface Device {
  /** The device-specific feature bits to offer. */
  long features();

  /** Takes on a queue that a driver has set up. A pause keeps the handler; a reset replaces it. */
  QueueHandler attach(Virtqueue queue);
}
