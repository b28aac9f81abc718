package dev.platter.crash.state;

/** Where a power cut can tear a write. */
public enum Tear {
  /** Between physical blocks. */
  PHYSICAL,
  /** Between logical blocks, outside sequential zones. */
  LOGICAL,
  /** Nowhere, which no drive promises. */
  NONE
}
