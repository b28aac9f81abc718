package dev.platter.search;

import dev.platter.input.Words;
import java.time.Duration;
import java.util.List;

/**
 * What a checker has made of a case.
 *
 * @param cause such as "the checker exited with 1"; empty if it has passed
 * @param output its last lines
 */
public record Verdict(String cause, List<String> output) {
  public static final Verdict PASSED = new Verdict("", List.of());

  private static final String TIMED_OUT = " timed out after ";

  public static Verdict ofStatus(int status, List<String> output) {
    return status == 0 ? PASSED : new Verdict("the checker exited with " + status, output);
  }

  public static Verdict ofTimeout(Duration limit, List<String> output) {
    return new Verdict("the checker" + TIMED_OUT + Words.time(limit), output);
  }

  public boolean hasFailed() {
    return !cause.isEmpty();
  }

  boolean hasTimedOut() {
    return cause.contains(TIMED_OUT);
  }

  /** Like failures have the same cause and the same last line, but for its numbers. */
  String likeness() {
    return cause
        + (output.isEmpty()
            ? ""
            : output
                .get(output.size() - 1)
                .replaceAll("(0x)?\\p{XDigit}*\\d\\p{XDigit}*", "0")
                .replaceAll("\\s+", " "));
  }
}
