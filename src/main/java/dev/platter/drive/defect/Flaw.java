package dev.platter.drive.defect;

import java.util.Objects;

/** Damage to the surface. It stays where it is, whether or not a defect list names it. */
public record Flaw(PhysicalAddress spot, Kind kind) {
  public Flaw {
    Objects.requireNonNull(spot);
    Objects.requireNonNull(kind);
  }

  /** How a sector on the flaw fails, from the least harm to the most. */
  public enum Kind {
    /** Reads succeed after error recovery. */
    WEAK,
    UNWRITABLE,
    UNREADABLE
  }
}
