package dev.platter.runtime;

import java.util.Arrays;

/**
 * Lets threads hold ranges of numbers that do not overlap. It allocates nothing, and is not
 * reentrant.
 */
public final class RangeLock {
  /** The start and the end of each range that is held. */
  private long[] held = new long[8];

  private int used;
  private int waiters;

  public synchronized void lock(long first, long count) {
    boolean interrupted = false;
    while (overlaps(first, first + count)) {
      waiters++;
      try {
        wait();
      } catch (InterruptedException e) {
        interrupted = true;
      }
      waiters--;
    }
    if (used == held.length) {
      held = Arrays.copyOf(held, 2 * used);
    }
    held[used++] = first;
    held[used++] = first + count;
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  public synchronized void unlock(long first, long count) {
    int at = 0;
    while (held[at] != first || held[at + 1] != first + count) {
      at += 2;
    }
    used -= 2;
    System.arraycopy(held, used, held, at, 2);
    if (waiters > 0) {
      notifyAll();
    }
  }

  private boolean overlaps(long start, long end) {
    for (int at = 0; at < used; at += 2) {
      if (held[at] < end && start < held[at + 1]) {
        return true;
      }
    }
    return false;
  }
}
