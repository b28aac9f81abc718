package dev.platter.crash;

import dev.platter.input.Words;
import dev.platter.search.Summary;
import java.math.BigDecimal;
import java.util.List;

/**
 * What a search of crash states has found. Its text is the summary of platter crash.
 *
 * @param flushes those that made a write durable
 * @param exist how many different states the record has
 * @param exact whether that was counted, and not estimated
 * @param failed the states that failed, in {@code failures} or past their limit of ten
 * @param unconfirmed those that failed, and then passed from a fresh start
 * @param shortfall why the record stops before its workload did; empty if it is whole
 */
public record CrashReport(
    int writes,
    int flushes,
    int marks,
    int checked,
    BigDecimal exist,
    boolean exact,
    long seed,
    int failed,
    int unconfirmed,
    String shortfall,
    List<Failure> failures) {
  /**
   * A group of like failures, told by its simplest state.
   *
   * @param output the checker's last lines
   * @param marks those before the cut
   * @param lost the writes that are lost or torn
   * @param kept those that came after the first of them, and are there
   * @param images the saved drives; none unless the search was saved
   */
  public record Failure(
      String sentence,
      String cause,
      List<String> output,
      int states,
      List<String> marks,
      List<Write> lost,
      List<Write> kept,
      List<String> images) {}

  /**
   * A write, or another change of blocks.
   *
   * @param number its place in the record, from 1
   * @param kind write, atomic-write, unmap, zone-reset or zone-finish
   * @param lostBlocks less than {@code blocks} if it is torn
   */
  public record Write(int number, String kind, int disk, long lba, long blocks, long lostBlocks) {}

  /** An AssertionError with the summary, if any state has failed. */
  public void assertNoFailure() {
    if (failed > 0) {
      throw new AssertionError(toString());
    }
  }

  @Override
  public String toString() {
    Summary lines = new Summary("state");
    lines.add(
        "The record has %s, %s and %s."
            .formatted(
                Words.count(writes, "write"),
                flushes + (flushes == 1 ? " flush" : " flushes"),
                Words.count(marks, "mark")));
    if (!shortfall.isEmpty()) {
      lines.add("It stops early, since " + shortfall + ".");
    }
    for (Failure failure : failures) {
      lines.addFailure(failure.states, failure.sentence, failure.cause, failure.output);
      if (failure.lost.stream().anyMatch(write -> write.lostBlocks < write.blocks)) {
        lines.add(
            "  A drive keeps only a physical block whole. --tear none looks past torn writes.");
      }
      if (!failure.images.isEmpty()) {
        lines.add("  Saved as " + String.join(" ", failure.images));
      }
    }
    return lines.end(failed, unconfirmed, "Checked " + checked + " of " + existing());
  }

  private String existing() {
    if (exact) {
      return Words.count(exist.longValue(), "state")
          + (checked < exist.longValue() ? ", with seed " + seed : "");
    }
    String number =
        exist.precision() - exist.scale() <= 6
            ? exist.toBigInteger().toString()
            : exist.toString().replace("E+", "e");
    return "about " + number + " states, with seed " + seed;
  }
}
