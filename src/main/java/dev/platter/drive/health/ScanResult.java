package dev.platter.drive.health;

import dev.platter.image.Added;
import org.jspecify.annotations.Nullable;

/**
 * A flaw that a background scan met.
 *
 * @param sequel what has become of the block since, if the scan did not reallocate it
 */
public record ScanResult(
    long minute,
    long lba,
    boolean unreadable,
    boolean reallocated,
    @Added @Nullable Sequel sequel) {
  /** The later stages of the REASSIGN STATUS (SBC-4, table 184). */
  public enum Sequel {
    REALLOCATION_FAILED,
    WRITTEN,
    REASSIGNED,
    REASSIGN_FAILED
  }

  /** Whether the same error would be the same entry. */
  boolean isOpen() {
    return !reallocated && sequel != Sequel.WRITTEN && sequel != Sequel.REASSIGNED;
  }

  ScanResult followedBy(Sequel next) {
    return new ScanResult(minute, lba, unreadable, reallocated, next);
  }
}
