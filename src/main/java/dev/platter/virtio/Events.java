package dev.platter.virtio;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The hotplug and resize events that wait for the guest, without duplicates. Any thread may use it.
 */
final class Events {
  /** What happened to a target, as virtio-scsi's event and reason, and the feature it needs. */
  enum Kind {
    /** The reason is CAPACITY DATA HAS CHANGED, with the ASC in the low byte. */
    RESIZED(3, 0x092a, VirtioScsi.CHANGE),
    ADDED(1, 1, VirtioScsi.HOTPLUG),
    REMOVED(1, 2, VirtioScsi.HOTPLUG);

    final int event;
    final int reason;
    final long feature;

    Kind(int event, int reason, long feature) {
      this.event = event;
      this.reason = reason;
      this.feature = feature;
    }
  }

  /** One event. */
  record Event(Kind kind, int target) {}

  private final Set<Event> pending = new LinkedHashSet<>();
  private Runnable listener = () -> {};

  /** A new driver scans the bus by itself, and an old removal would undo that. */
  synchronized void setListener(Runnable next) {
    listener = next;
    pending.removeIf(event -> event.kind() != Kind.RESIZED);
  }

  synchronized void add(Kind kind, int target) {
    Event event = new Event(kind, target);
    pending.remove(event);
    pending.add(event);
    listener.run();
  }

  /** The oldest event that a driver with these features understands. */
  synchronized @Nullable Event next(long features) {
    for (Event event : pending) {
      if ((event.kind().feature & features) != 0) {
        return event;
      }
    }
    return null;
  }

  synchronized void remove(Event event) {
    pending.remove(event);
  }
}
