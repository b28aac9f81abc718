package dev.platter.vhost;

import java.net.ProtocolException;

/** A virtio device behind a {@link VhostServer}. It outlives connections and resets. */
public interface Device {
  /** The device-specific feature bits to offer. */
  long features();

  /** Refuses, with cause and cure, a driver whose features the device cannot work with. */
  void checkFeatures(long negotiated) throws ProtocolException;

  /** Takes on a queue that a driver has set up. A pause keeps the handler; a reset replaces it. */
  QueueHandler attach(Virtqueue queue);
}
