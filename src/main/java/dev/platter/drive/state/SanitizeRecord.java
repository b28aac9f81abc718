package dev.platter.drive.state;

import dev.platter.input.Checks;

/**
 * A sanitize operation. It is stored from its start until it has succeeded, so that it can resume.
 *
 * @param pattern of the first pass, in hex; empty to erase without writing
 * @param inverts each pass inverts the pattern of the one before
 * @param mayBeAbandoned after a failure, the drive may go back into use without another try
 */
public record SanitizeRecord(
    String pattern, int passes, boolean inverts, boolean mayBeAbandoned, boolean failed) {
  public SanitizeRecord {
    Checks.requireHex(pattern, 1 << 16);
    Checks.require(passes >= 1 && passes <= 31, "the number of passes is out of range");
  }

  public SanitizeRecord afterFailure() {
    return new SanitizeRecord(pattern, passes, inverts, mayBeAbandoned, true);
  }
}
