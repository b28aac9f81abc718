package dev.platter.simulator.expected;

/** The drive has done what it must not. */
public final class Mismatch extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Mismatch(String message) {
    super(message);
  }

  /** The text has a {@code %s} for each value, and costs nothing while all is well. */
  public static void unless(boolean holds, String text, Object... values) {
    if (!holds) {
      String[] parts = text.split("%s", -1);
      StringBuilder message = new StringBuilder(parts[0]);
      for (int i = 1; i < parts.length; i++) {
        message.append(values[i - 1]).append(parts[i]);
      }
      throw new Mismatch(message.toString());
    }
  }
}
