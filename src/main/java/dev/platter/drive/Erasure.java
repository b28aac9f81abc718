package dev.platter.drive;

/**
 * A sanitize operation, which is on record from its start until it has succeeded.
 *
 * @param pattern of the first pass, in hex; empty to erase without writing
 * @param inverts each pass inverts the pattern of the one before
 * @param mayBeAbandoned after a failure, the drive may go back into use without another try
 */
public record Erasure(
    String pattern, int passes, boolean inverts, boolean mayBeAbandoned, boolean failed) {
  public Erasure {
    Checks.requireHex(pattern, 1 << 16);
    Checks.require(passes >= 1 && passes <= 31, "the number of passes is out of range");
  }

  Erasure afterFailure() {
    return new Erasure(pattern, passes, inverts, mayBeAbandoned, true);
  }
}
