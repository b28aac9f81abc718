package dev.platter.image;

/** Loads from a mapping that are gathered first, so that the processor can overlap their misses. */
final class Touches {
  private static final int MAX = 32;
  private static final ThreadLocal<Touches> OWN = ThreadLocal.withInitial(Touches::new);

  private final Window[] windows = new Window[MAX];
  private final int[] indexes = new int[MAX];
  private int count;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads.
  private int noise;

  static Touches begin() {
    Touches touches = OWN.get();
    touches.count = 0;
    return touches;
  }

  void add(Window window, int index) {
    if (count < MAX) {
      windows[count] = window;
      indexes[count++] = index;
    }
  }

  /** Returns false if the file was not there. */
  boolean make() {
    try {
      int sum = 0;
      for (int i = 0; i < count; i++) {
        sum += windows[i].mapping.get(indexes[i]);
      }
      noise = sum;
      for (int i = 0; i < count; i++) {
        if ((i == 0 || windows[i] != windows[i - 1]) && !windows[i].isIntact()) {
          return false;
        }
      }
      return true;
    } catch (InternalError busError) {
      return false;
    }
  }
}
