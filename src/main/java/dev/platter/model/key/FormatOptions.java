package dev.platter.model.key;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A combination of the option bits of FORMAT UNIT, which a model file writes as "DCRT STPF". */
public record FormatOptions(List<Bit> bits) {
  /** Under their names in SBC. */
  public enum Bit {
    DPRY,
    DCRT,
    STPF,
    DSP
  }

  public static @Nullable FormatOptions parse(String text) {
    String words = text.strip().toUpperCase(Locale.ROOT);
    return words.matches("((DPRY|DCRT|STPF|DSP)( |$)){0,4}")
        ? new FormatOptions(
            Arrays.stream(words.split(" ", -1))
                .filter(word -> !word.isEmpty())
                .map(Bit::valueOf)
                .distinct()
                .toList())
        : null;
  }

  @Override
  public String toString() {
    return bits.stream().map(Bit::name).collect(Collectors.joining(" "));
  }
}
