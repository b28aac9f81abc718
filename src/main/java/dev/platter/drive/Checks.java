package dev.platter.drive;

/** Validation of values that come from users and their files. */
final class Checks {
  private Checks() {}

  static void require(boolean condition, String complaint) {
    if (!condition) {
      throw new IllegalArgumentException(complaint);
    }
  }
}
