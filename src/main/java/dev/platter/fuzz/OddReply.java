package dev.platter.fuzz;

import dev.platter.search.Reduction;
import java.io.IOException;
import java.nio.ByteBuffer;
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
 * @param bytes in place of the answer
 * @param isSense the command fails, with the bytes as its sense data
 */
record OddReply(Question question, int spared, ByteBuffer bytes, boolean isSense) {
  /** That of the rule overwrite. */
  private static final int MAX_PATCH_BYTES = 256;

  static OddReply of(Question question, byte[] answer) {
    return new OddReply(question, 0, ByteBuffer.wrap(answer), false);
  }

  OddReply with(byte[] other) {
    return new OddReply(question, spared, ByteBuffer.wrap(other), isSense);
  }

  /** The fields of its rule. Without a scan, the rule does not see the commands of one. */
  Map<String, String> rule(boolean seesTheScan) {
    Map<String, String> fields = new LinkedHashMap<>(question.match());
    int after = question.first() + spared - (seesTheScan ? 0 : question.inScan());
    if (after > 0) {
      fields.put("after", Integer.toString(after));
    }
    fields.put("count", Integer.toString(question.times() - spared));
    byte[] odd = bytes.array();
    int[] changed = changedPlaces().toArray();
    if (isSense) {
      fields.put("sense-data", HexFormat.of().formatHex(odd));
    } else if (changed.length == 0) {
      fields.put("short", Integer.toString(odd.length));
    } else if (odd.length == question.answer().length
        && changed[changed.length - 1] - changed[0] < MAX_PATCH_BYTES) {
      fields.put(
          "overwrite",
          changed[0]
              + ":"
              + HexFormat.of().formatHex(odd, changed[0], changed[changed.length - 1] + 1));
    } else {
      fields.put("reply", HexFormat.of().formatHex(odd));
    }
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
    byte[] odd = bytes.array();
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
    return IntStream.range(0, bytes.capacity())
        .filter(at -> at >= right.length || bytes.get(at) != right[at]);
  }
}
