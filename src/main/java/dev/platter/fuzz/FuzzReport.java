package dev.platter.fuzz;

import dev.platter.input.Words;
import dev.platter.search.Summary;
import java.util.List;

/**
 * What a search for odd replies has found. Its text is the summary of platter fuzz.
 *
 * @param replies the different ones that the kernel's scan and the command have read
 * @param sweep how many cases come before those that are drawn
 */
public record FuzzReport(
    int replies,
    int sweep,
    int checked,
    long seed,
    int failed,
    int unconfirmed,
    List<Failure> failures) {
  /** A group of like failures, with the rule that repeats the simplest. */
  public record Failure(String rule, String cause, List<String> output, int cases) {}

  @Override
  public String toString() {
    Summary summary = new Summary("case");
    summary.add(
        "The kernel and the command get %d different answers, whose sweep has %s."
            .formatted(replies, Words.count(sweep, "case")));
    failures.forEach(
        failure ->
            summary.addFailure(
                failure.cases, "--fault '" + failure.rule + "'", failure.cause, failure.output));
    return summary.end(
        failed,
        unconfirmed,
        "Ran " + Words.count(checked, "case") + (checked > sweep ? ", with seed " + seed : ""));
  }
}
