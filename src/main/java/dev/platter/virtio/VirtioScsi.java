package dev.platter.virtio;

import dev.platter.scsi.Nexus;
import dev.platter.vhost.Device;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

/** A virtio-scsi host adapter: queue 0 is for control, 1 for events, the rest for commands. */
public final class VirtioScsi implements Device {
  /** An address has one byte for the target. */
  public static final int MAX_TARGETS = 256;

  static final long CHANGE = 1L << 2;
  static final long HOTPLUG = 1L << 1;
  static final long T10_PI = 1L << 3;
  private static final int CONTROL_QUEUE = 0;
  private static final int EVENT_QUEUE = 1;

  private final Targets targets = new Targets();
  private final Events events = new Events();
  private final Set<Virtqueue> requestQueues = new CopyOnWriteArraySet<>();

  /** Serves each nexus as the target whose number is its index. */
  public VirtioScsi(List<Nexus> targets) {
    if (targets.size() > MAX_TARGETS) {
      throw new IllegalArgumentException("virtio-scsi has at most " + MAX_TARGETS + " targets");
    }
    for (int target = 0; target < targets.size(); target++) {
      plug(target, targets.get(target));
    }
  }

  /** Adds a target, and tells the guest. */
  public void plug(int target, Nexus nexus) {
    nexus.onCapacityChange(() -> events.add(Events.Kind.RESIZED, target));
    targets.set(target, nexus);
    events.add(Events.Kind.ADDED, target);
  }

  /** Removes a target, and tells the guest. Its commands in flight are the caller's to end. */
  public void unplug(int target) {
    targets.set(target, null);
    events.add(Events.Kind.REMOVED, target);
  }

  /** Linux posts event buffers only if it has HOTPLUG, even for the events of CHANGE. */
  @Override
  public long features() {
    return HOTPLUG | CHANGE | T10_PI;
  }

  /** QEMU compares it with {@code num_queues}, which leaves out the control and the event queue. */
  @Override
  public int maxQueues() {
    return Virtqueue.MAX_QUEUES - 2;
  }

  @Override
  public QueueHandler attach(Virtqueue queue) {
    return switch (queue.index()) {
      case CONTROL_QUEUE -> new ControlQueue(queue, targets, requestQueues);
      case EVENT_QUEUE -> new EventQueue(queue, events);
      default -> {
        requestQueues.add(queue);
        yield new RequestQueue(queue, targets, () -> requestQueues.remove(queue));
      }
    };
  }
}
