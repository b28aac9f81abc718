package dev.platter.search;

import dev.platter.input.Words;
import dev.platter.view.Terminal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Puts together the text that a search ends with. What it quotes stays text. */
public final class Summary {
  private final String noun;
  private final List<String> lines = new ArrayList<>();
  private int failures;
  private int grouped;

  /** The noun is what the search calls a case. */
  public Summary(String noun) {
    this.noun = noun;
  }

  public void add(String line) {
    lines.add(line);
  }

  /** Lines that are added next belong to it. */
  public void addFailure(int cases, String example, String cause, List<String> output) {
    grouped += cases;
    lines.addAll(
        List.of(
            "",
            "Failure %d, in %s:".formatted(++failures, Words.count(cases, noun)),
            "  " + example,
            "  Then " + cause + (output.isEmpty() ? "." : ":")));
    output.forEach(line -> lines.add("    " + line));
  }

  /** Its last line starts with the words on what was checked. */
  public String end(int failed, int unconfirmed, String checked) {
    if (failures > 0) {
      lines.add("");
    }
    if (failed > grouped) {
      lines.add(
          Words.count(failed - grouped, noun) + " failed in yet other ways, and went unconfirmed.");
    }
    if (unconfirmed > 0) {
      lines.add(
          Words.count(unconfirmed, noun)
              + " failed once, but passed from a fresh start; an earlier one may have left something behind.");
    }
    lines.add(checked + ": " + (failed == 0 ? "none" : failed) + " failed.");
    return lines.stream().map(Terminal::plain).collect(Collectors.joining("\n"));
  }
}
