package dev.platter.virtio;

import java.util.BitSet;

/** The targets whose new capacity the guest has yet to hear of. Any thread may use it. */
final class CapacityChanges {
  private final BitSet pending = new BitSet();
  private Runnable listener = () -> {};

  synchronized void setListener(Runnable next) {
    listener = next;
  }

  synchronized void add(int target) {
    pending.set(target);
    listener.run();
  }

  synchronized boolean isEmpty() {
    return pending.isEmpty();
  }

  /** Removes and returns a target; there must be one. */
  synchronized int take() {
    int target = pending.nextSetBit(0);
    pending.clear(target);
    return target;
  }
}
