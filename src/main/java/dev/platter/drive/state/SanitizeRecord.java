package dev.platter.drive.state;

import dev.platter.image.Added;
import dev.platter.input.Checks;
import dev.platter.model.key.HexBytes;
import org.jspecify.annotations.Nullable;

/**
 * A sanitize operation. It is stored from its start until it has succeeded, so that it can resume.
 *
 * @param pattern of the last pass; empty to erase without writing
 * @param inverts each pass inverts the pattern of the one before
 * @param mayBeAbandoned after a failure, the drive may go back into use without another try
 * @param stepsDone the steps of the format engine, over all passes, that are durable
 * @param keptZones what becomes of the write pointers; null to reset them
 */
public record SanitizeRecord(
    HexBytes pattern,
    int passes,
    boolean inverts,
    boolean mayBeAbandoned,
    boolean failed,
    @Added int stepsDone,
    @Added @Nullable KeptZones keptZones) {
  /** The two meanings of ZNR (SBC-4, 5.30.1). */
  public enum KeptZones {
    UNCHANGED,
    FINISHED
  }

  public SanitizeRecord {
    Checks.requireHex(pattern.digits(), 1 << 16);
    Checks.require(
        passes >= 1 && passes <= 31 && stepsDone >= 0, "the number of passes is out of range");
  }

  /** One that has yet to begin. */
  public static SanitizeRecord of(
      HexBytes pattern, int passes, boolean inverts, boolean mayBeAbandoned) {
    return new SanitizeRecord(
        pattern, passes, inverts, mayBeAbandoned, /* failed= */ false, 0, null);
  }

  public SanitizeRecord at(int steps) {
    return new SanitizeRecord(pattern, passes, inverts, mayBeAbandoned, failed, steps, keptZones);
  }

  public SanitizeRecord afterFailure() {
    return new SanitizeRecord(
        pattern, passes, inverts, mayBeAbandoned, /* failed= */ true, 0, keptZones);
  }

  public SanitizeRecord keeping(KeptZones kept) {
    return new SanitizeRecord(pattern, passes, inverts, mayBeAbandoned, failed, stepsDone, kept);
  }
}
