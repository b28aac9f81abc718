package dev.platter.drive;

/** Damage to the surface. It stays where it is, whether or not a defect list names it. */
public record Flaw(Spot spot, Kind kind) {
  /** How a sector on the flaw fails, from the least harm to the most. */
  public enum Kind {
    /** Reads succeed after error recovery. */
    WEAK,
    UNWRITABLE,
    UNREADABLE
  }
}
