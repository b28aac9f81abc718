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
  static final long CHANGE = 1L << 2;
  private static final long HOTPLUG = 1L << 1;
  static final long T10_PI = 1L << 3;
  private static final int CONTROL_QUEUE = 0;
  private static final int EVENT_QUEUE = 1;

  private final Targets targets;
  private final CapacityChanges changes = new CapacityChanges();
  private final Set<Virtqueue> requestQueues = new CopyOnWriteArraySet<>();

  /** Serves each nexus as the target whose number is its index. */
  public VirtioScsi(List<Nexus> targets) {
    this.targets = new Targets(targets);
    for (int i = 0; i < targets.size(); i++) {
      int target = i;
      targets.get(i).onCapacityChange(() -> changes.add(target));
    }
  }

  /** Linux posts event buffers only if it has HOTPLUG, even for the events of CHANGE. */
  @Override
  public long features() {
    return HOTPLUG | CHANGE | T10_PI;
  }

  @Override
  public QueueHandler attach(Virtqueue queue) {
    return switch (queue.index()) {
      case CONTROL_QUEUE -> new ControlQueue(queue, targets, requestQueues);
      case EVENT_QUEUE -> {
        changes.setListener(queue::wake);
        yield new EventQueue(queue, changes);
      }
      default -> {
        requestQueues.add(queue);
        yield new RequestQueue(queue, targets, () -> requestQueues.remove(queue));
      }
    };
  }
}
