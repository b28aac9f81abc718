package dev.platter.crash;

import dev.platter.input.Words;
import dev.platter.view.Terminal;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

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
    List<String> lines = new ArrayList<>();
    lines.add(
        "The record has %s, %s and %s."
            .formatted(
                Words.count(writes, "write"),
                flushes + (flushes == 1 ? " flush" : " flushes"),
                Words.count(marks, "mark")));
    if (!shortfall.isEmpty()) {
      lines.add("It stops early, since " + shortfall + ".");
    }
    for (int i = 0; i < failures.size(); i++) {
      Failure failure = failures.get(i);
      lines.addAll(
          List.of(
              "",
              "Failure %d, in %s:".formatted(i + 1, Words.count(failure.states, "state")),
              "  " + failure.sentence,
              "  Then " + failure.cause + (failure.output.isEmpty() ? "." : ":")));
      failure.output.forEach(line -> lines.add("    " + line));
      if (failure.lost.stream().anyMatch(write -> write.lostBlocks < write.blocks)) {
        lines.add(
            "  A drive keeps only a physical block whole. --tear none looks past torn writes.");
      }
      if (!failure.images.isEmpty()) {
        lines.add("  Saved as " + String.join(" ", failure.images));
      }
    }
    if (!failures.isEmpty()) {
      lines.add("");
    }
    int others = failed - failures.stream().mapToInt(Failure::states).sum();
    if (others > 0) {
      lines.add(Words.count(others, "state") + " failed in yet other ways, and went unconfirmed.");
    }
    if (unconfirmed > 0) {
      lines.add(
          Words.count(unconfirmed, "state")
              + " failed once, but passed from a fresh start; the checker may trip over what it leaves behind.");
    }
    lines.add(
        "Checked %d of %s: %s failed."
            .formatted(checked, existing(), failed == 0 ? "none" : failed));
    return lines.stream().map(Terminal::plain).collect(Collectors.joining("\n"));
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
