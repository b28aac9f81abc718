package dev.platter.crash.state;

/** The unit that a power cut leaves whole, old or new, in a write that it tears. */
public enum Tear {
  PHYSICAL,
  LOGICAL
}
