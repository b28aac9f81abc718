package dev.platter.iscsi;

import java.util.concurrent.Semaphore;

/**
 * The bytes of buffers that one session may hold: some of its own, and more from what all sessions
 * share.
 */
final class BufferBudget {
  static final int OWN_BYTES = 1 << 20;

  /** The largest transfer of a drive, with protection information for its shortest intervals. */
  static final int MAX_BYTES = 80 << 20;

  private final Semaphore shared;
  private int held;

  BufferBudget(Semaphore shared) {
    this.shared = shared;
  }

  synchronized boolean tryTake(int bytes) {
    boolean fits =
        bytes <= MAX_BYTES - held && shared.tryAcquire(beyondOwn(held + bytes) - beyondOwn(held));
    held += fits ? bytes : 0;
    return fits;
  }

  synchronized void giveBack(int bytes) {
    shared.release(beyondOwn(held) - beyondOwn(held - bytes));
    held -= bytes;
  }

  synchronized boolean isUnused() {
    return held == 0;
  }

  private static int beyondOwn(int bytes) {
    return Math.max(0, bytes - OWN_BYTES);
  }

  /** What it could take now. */
  synchronized int room() {
    return (int)
        Math.min(
            MAX_BYTES - held, (long) Math.max(0, OWN_BYTES - held) + shared.availablePermits());
  }
}
