package dev.platter.fuzz;

import dev.platter.search.Reduction;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One case: a wrong answer to a question.
 *
 * @param spared how many times the question is answered rightly first
 * @param hex the bytes in place of the answer
 * @param isSense the command fails, with the bytes as its sense data
 */
record OddReply(Question question, int spared, String hex, boolean isSense) {
  /** That of the rule overwrite. */
  private static final int MAX_PATCH_BYTES = 256;

  static OddReply of(Question question, byte[] answer) {
    return new OddReply(question, 0, HexFormat.of().formatHex(answer), false);
  }

  byte[] bytes() {
    return HexFormat.of().parseHex(hex);
  }

  private OddReply with(byte[] other) {
    return new OddReply(question, spared, HexFormat.of().formatHex(other), isSense);
  }

  /** The fields of its rule. Without a scan, the rule does not see the commands of one. */
  Map<String, String> rule(boolean seesTheScan) {
    byte[] odd = bytes();
    int[] changed = changedPlaces().toArray();
    if (isSense) {
      return rule(seesTheScan, 0, "sense-data", hex);
    }
    if (changed.length == 0) {
      return rule(seesTheScan, 1, "short", Integer.toString(odd.length));
    }
    int end = changed[changed.length - 1] + 1;
    return odd.length == question.answer().length && end - changed[0] <= MAX_PATCH_BYTES
        ? rule(
            seesTheScan,
            changed[0] + 1,
            "overwrite",
            changed[0] + ":" + HexFormat.of().formatHex(odd, changed[0], end))
        : rule(seesTheScan, 1, "reply", hex);
  }

  private Map<String, String> rule(
      boolean seesTheScan, int leastRoom, String effect, String value) {
    Map<String, String> fields = new LinkedHashMap<>(question.match());
    int first = question.first() + spared;
    long after = question.countWithRoom(seesTheScan ? 0 : question.inScan(), first, leastRoom);
    if (after > 0) {
      fields.put("after", Long.toString(after));
    }
    fields.put(
        "count",
        Long.toString(
            Math.max(
                1, question.countWithRoom(first, question.first() + question.times(), leastRoom))));
    fields.put(effect, value);
    return fields;
  }

  /** As --fault takes it. */
  String line(boolean namesTheDisk) {
    return (namesTheDisk ? "target=" + question.disk() + " " : "")
        + rule(/* seesTheScan= */ true).entrySet().stream()
            .map(field -> field.getKey() + "=" + field.getValue())
            .collect(Collectors.joining(" "));
  }

  /** Puts back as many true bytes as it can, and drops those that were added. */
  OddReply shrink(Reduction.Trial<OddReply> trial) throws IOException {
    return isSense
        ? this
        : changingOnly(
            Reduction.of(
                changedPlaces().boxed().toList(), places -> trial.fails(changingOnly(places))));
  }

  private OddReply changingOnly(List<Integer> places) {
    byte[] odd = bytes();
    byte[] right = question.answer();
    int common = Math.min(odd.length, right.length);
    byte[] fewer =
        Arrays.copyOf(
            odd, Math.max(common, places.isEmpty() ? 0 : places.get(places.size() - 1) + 1));
    System.arraycopy(right, 0, fewer, 0, common);
    places.forEach(place -> fewer[place] = odd[place]);
    return with(fewer);
  }

  private IntStream changedPlaces() {
    byte[] right = question.answer();
    byte[] odd = bytes();
    return IntStream.range(0, odd.length).filter(at -> at >= right.length || odd[at] != right[at]);
  }
}
