package dev.platter.input;

/** Validation of values that come from users and their files. */
public final class Checks {
  private Checks() {}

  public static void require(boolean condition, String complaint) {
    if (!condition) {
      throw new IllegalArgumentException(complaint);
    }
  }

  public static void requireHex(String text, int maxBytes) {
    require(
        text.length() % 2 == 0 && text.length() <= 2 * maxBytes && text.matches("[0-9a-f]*"),
        "a field is not hex, or too long");
  }
}
