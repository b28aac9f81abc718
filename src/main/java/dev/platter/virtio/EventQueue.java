package dev.platter.virtio;

import dev.platter.vhost.Chain;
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
    queue.push(chain, write(event));
    return true;
  }

  private int write(Events.Event event) {
    if (chain.isMalformed()) {
      return 0;
    }
    if (chain.writable().length() < EVENT_BYTES) {
      queue.complain("its buffer is too short for an event");
      return 0;
    }
    events.remove(event);
    ByteBuffer bytes = ByteBuffer.allocate(EVENT_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    bytes
        .putInt(event.kind().event)
        .put(Targets.lunZeroOf(event.target()))
        .putInt(event.kind().reason);
    chain.writable().put(0, bytes, 0, EVENT_BYTES);
    return EVENT_BYTES;
  }

  @Override
  public void detach() {
    events.setListener(() -> {});
  }
}
