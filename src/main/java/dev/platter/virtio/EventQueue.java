package dev.platter.virtio;

import dev.platter.vhost.Chain;
import dev.platter.vhost.GuestMemoryException;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Tells the guest to rescan a disk. An event waits until there is a buffer, so none is lost. */
final class EventQueue implements QueueHandler {
  private static final int EVENT_BYTES = 16;

  private final Virtqueue queue;
  private final Events events;
  private final Chain chain;

  EventQueue(Virtqueue queue, Events events) {
    this.queue = queue;
    this.events = events;
    chain = new Chain(queue);
    events.setListener(queue::wake);
  }

  @Override
  public boolean poll() {
    Events.Event event = events.next(queue.features());
    if (event == null || !queue.pop(chain)) {
      return false;
    }
    if (!chain.isMalformed() && chain.writable().length() < EVENT_BYTES) {
      queue.complain("its buffer is too short for an event");
      queue.push(chain, 0);
    } else if (!chain.isMalformed() && write(event)) {
      events.remove(event);
      queue.push(chain, EVENT_BYTES);
    } else {
      // Linux posts a returned buffer again at once, so this one would come back for ever.
      queue.withhold(chain);
    }
    return true;
  }

  private boolean write(Events.Event event) {
    ByteBuffer bytes = ByteBuffer.allocate(EVENT_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    bytes
        .putInt(event.kind().event)
        .put(Targets.lunZeroOf(event.target()))
        .putInt(event.kind().reason);
    try {
      chain.writable().put(0, bytes, 0, EVENT_BYTES);
      return true;
    } catch (GuestMemoryException e) {
      queue.complain(String.valueOf(e.getMessage()));
      return false;
    }
  }

  @Override
  public void detach() {
    events.setListener(() -> {});
  }
}
