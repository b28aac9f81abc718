package dev.platter.scsi;

import dev.platter.input.Fields;
import java.util.Arrays;
import java.util.List;

/** Puts sense codes into words. */
public final class SenseNames {
  private static final List<String> KEYS =
      List.of(
          "no sense",
          "recovered error",
          "not ready",
          "medium error",
          "hardware error",
          "illegal request",
          "unit attention",
          "data protect",
          "blank check",
          "vendor specific",
          "copy aborted",
          "aborted command",
          "reserved",
          "volume overflow",
          "miscompare",
          "completed");

  private SenseNames() {}

  /** The code 0xKKAAQQ with the name of its key, and its own if it is one that Platter raises. */
  public static String of(int triple, boolean deferred) {
    String known =
        Arrays.stream(Condition.values())
            .filter(condition -> condition.triple() == triple)
            .map(condition -> ": " + Fields.word(condition).replace('-', ' '))
            .findAny()
            .orElse("");
    return "%02X/%02X/%02X %s%s%s"
        .formatted(
            triple >> 16,
            (byte) (triple >> 8),
            (byte) triple,
            deferred ? "deferred " : "",
            KEYS.get(triple >> 16),
            known);
  }
}
