package dev.platter.simulator;

import dev.platter.simulator.expected.Mismatch;
import java.nio.ByteBuffer;

/**
 * How a command ended.
 *
 * @param outcome GOOD, or a sense code such as 03/11/00
 * @param cutShort the daemon was killed, or the host failed the command; any part of it may have
 *     been done
 */
record Reply(String outcome, ByteBuffer sense, ByteBuffer data, boolean cutShort) {
  static final String GOOD = "GOOD";

  /** A recovered error counts as success. */
  boolean isGood() {
    return !cutShort && (outcome.equals(GOOD) || outcome.startsWith("01/"));
  }

  boolean is(String pattern) {
    return !cutShort && outcome.matches(pattern);
  }

  /** The INFORMATION field; negative if it has none. */
  int information() {
    return sense.capacity() > 0 && sense.get(0) < 0 ? sense.getInt(3) : -1;
  }

  /** Null stands for success. A command that was cut short may end in any way. */
  void expect(String pattern) {
    Mismatch.unless(
        cutShort || (pattern == null ? isGood() : is(pattern)),
        "it ended with %s, not %s",
        outcome,
        pattern == null ? GOOD : pattern);
  }

  /** For what writes nothing new, and so goes on while the host is full. */
  Reply needsNoSpace() {
    Mismatch.unless(!outcome.equals("07/27/07"), "it has failed for lack of space");
    return this;
  }

  /** Returns whether it has succeeded, and was not cut short. */
  boolean succeeds() {
    expect(null);
    return !cutShort;
  }
}
