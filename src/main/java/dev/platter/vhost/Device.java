package dev.platter.vhost;

/** A virtio device behind a {@link VhostServer}. It outlives connections and resets. */
public interface Device {
  /** The device-specific feature bits to offer. */
  long features();

  /**
   * The most queues that the front end may ask for, counted as it counts them for this kind of
   * device.
   */
  default int maxQueues() {
    return Virtqueue.MAX_QUEUES;
  }

  /** Takes on a queue that a driver has set up. A pause keeps the handler; a reset replaces it. */
  QueueHandler attach(Virtqueue queue);
}
