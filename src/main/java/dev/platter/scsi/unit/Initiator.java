package dev.platter.scsi.unit;

import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** One initiator, and the unit attentions and deferred error that are pending for it. */
public final class Initiator {
  private final List<Runnable> capacityListeners = new CopyOnWriteArrayList<>();
  private final Deque<Integer> attentions = new ArrayDeque<>();
  private @Nullable Sense deferredError;
  // Lets a command see that nothing is pending without taking the monitor.
  private volatile boolean hasPendingSense;

  private final int number;

  Initiator(int number) {
    this.number = number;
  }

  /** Its place in the order of connection, which is its identity from one start to the next. */
  public int number() {
    return number;
  }

  public void onCapacityChange(Runnable listener) {
    capacityListeners.add(listener);
  }

  void tellTransportOfCapacity() {
    capacityListeners.forEach(Runnable::run);
  }

  /** Removes and returns the next unit attention, or else the deferred error. */
  public @Nullable Sense takePendingSense() {
    if (!hasPendingSense) {
      return null;
    }
    synchronized (this) {
      Integer attention = attentions.poll();
      Sense pendingSense = attention == null ? deferredError : new Sense(attention);
      if (attention == null) {
        deferredError = null;
      }
      hasPendingSense = !attentions.isEmpty() || deferredError != null;
      return pendingSense;
    }
  }

  public void raise(Condition attention) {
    raise(attention.triple());
  }

  /** Any unit attention, as 0xKKAAQQ. */
  public synchronized void raise(int attention) {
    if (!attentions.contains(attention)) {
      attentions.add(attention);
    }
    hasPendingSense = true;
  }

  /** A reset tells the initiator to assume nothing, so it replaces what was waiting. */
  public synchronized void raiseReset(Condition attention) {
    attentions.clear();
    deferredError = null;
    raise(attention);
  }

  synchronized void defer(Condition error) {
    deferredError = new Sense(error).deferred();
    hasPendingSense = true;
  }
}
