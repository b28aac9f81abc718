package dev.platter.simulator.expected;

/** How a sector, a head or a zone fails, from the least harm to the most. */
public enum Damage {
  NONE,
  WEAK,
  UNWRITABLE,
  UNREADABLE;

  public boolean needsASpare() {
    return this == UNWRITABLE || this == UNREADABLE;
  }
}
