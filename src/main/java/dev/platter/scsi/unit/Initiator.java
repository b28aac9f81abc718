package dev.platter.scsi.unit;

import dev.platter.scsi.Condition;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** One initiator, and the unit attentions and deferred error that are pending for it. */
public final class Initiator {
  private static final int RESET = 0x0629;

  private volatile Runnable capacityListener = () -> {};
  private volatile Runnable powerListener = () -> {};
  private final Deque<Integer> attentions = new ArrayDeque<>();
  private @Nullable Sense deferredError;
  // Lets a command see that nothing is pending without taking the monitor.
  private volatile boolean hasPendingSense;

  private final int number;
  private final NexusId id;
  private volatile boolean connected;
  private volatile int resets;

  Initiator(int number, NexusId id) {
    this.number = number;
    this.id = id;
  }

  /** What its registration is stored under. */
  public int number() {
    return number;
  }

  public NexusId id() {
    return id;
  }

  public boolean isConnected() {
    return connected;
  }

  /** How often it has been told to assume nothing. */
  public int resets() {
    return resets;
  }

  void connect() {
    connected = true;
  }

  /**
   * The next session hears of the loss first, unless it has a reset to hear of, and then of all
   * that it missed.
   */
  public synchronized void disconnect() {
    connected = false;
    resets++;
    capacityListener = () -> {};
    powerListener = () -> {};
    if (attentions.stream().noneMatch(attention -> attention >> 8 == RESET)) {
      attentions.addFirst(Condition.NEXUS_LOSS_OCCURRED.triple());
    }
    hasPendingSense = true;
  }

  public void onPowerCycle(Runnable listener) {
    powerListener = listener;
  }

  void tellTransportOfPowerCycle() {
    powerListener.run();
  }

  public void onCapacityChange(Runnable listener) {
    capacityListener = listener;
  }

  void tellTransportOfCapacity() {
    capacityListener.run();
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
    resets++;
    attentions.clear();
    deferredError = null;
    raise(attention);
  }

  synchronized void defer(Condition error) {
    deferredError = new Sense(error).deferred();
    hasPendingSense = true;
  }
}
