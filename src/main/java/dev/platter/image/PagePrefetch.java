package dev.platter.image;

import dev.platter.linux.BusErrors;
import java.nio.ByteBuffer;

/** Loads from a mapping that are gathered first, so that the processor can overlap their misses. */
final class PagePrefetch {
  private static final int MAX = 32;
  private static final ThreadLocal<PagePrefetch> OWN = ThreadLocal.withInitial(PagePrefetch::new);

  private final ByteBuffer[] windows = new ByteBuffer[MAX];
  private final int[] indexes = new int[MAX];
  private int count;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads.
  private int loaded;

  static PagePrefetch begin() {
    PagePrefetch prefetch = OWN.get();
    prefetch.count = 0;
    return prefetch;
  }

  void add(ByteBuffer window, int index) {
    if (count < MAX) {
      windows[count] = window;
      indexes[count++] = index;
    }
  }

  /** Returns false if a page was not there. */
  boolean load() {
    try {
      try {
        int sum = 0;
        for (int i = 0; i < count; i++) {
          sum += windows[i].get(indexes[i]);
        }
        loaded = sum;
        return true;
      } finally {
        BusErrors.check();
      }
    } catch (InternalError busError) {
      return false;
    }
  }
}
