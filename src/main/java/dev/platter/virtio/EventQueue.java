package dev.platter.virtio;

import dev.platter.vhost.Chain;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Tells the guest to rescan a disk. An event waits until there is a buffer, so none is lost. */
final class EventQueue implements QueueHandler {
  private static final int EVENT_BYTES = 16;
  private static final int PARAMETER_CHANGE = 3;

  /** CAPACITY DATA HAS CHANGED, with the ASC in the low byte and the ASCQ in the next. */
  private static final int CAPACITY_CHANGED = 0x092a;

  private final Virtqueue queue;
  private final CapacityChanges changes;
  private final Chain chain;

  EventQueue(Virtqueue queue, CapacityChanges changes) {
    this.queue = queue;
    this.changes = changes;
    chain = new Chain(queue);
  }

  @Override
  public boolean poll() {
    if ((queue.features() & VirtioScsi.CHANGE) == 0 || changes.isEmpty() || !queue.pop(chain)) {
      return false;
    }
    queue.push(chain, writeEvent());
    return true;
  }

  private int writeEvent() {
    if (chain.isMalformed()) {
      return 0;
    }
    if (chain.writable().length() < EVENT_BYTES) {
      queue.complain("its buffer is too short for an event");
      return 0;
    }
    ByteBuffer event = ByteBuffer.allocate(EVENT_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    event.putInt(PARAMETER_CHANGE).put(Targets.lunZeroOf(changes.take())).putInt(CAPACITY_CHANGED);
    chain.writable().put(0, event, 0, EVENT_BYTES);
    return EVENT_BYTES;
  }

  @Override
  public void detach() {
    changes.setListener(() -> {});
  }
}
