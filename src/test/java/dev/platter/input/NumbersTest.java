package dev.platter.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Sizes, times and percentages as people type them. */
class NumbersTest {
  @ParameterizedTest
  @CsvSource({
    "4k, 4096",
    "4 KiB, 4096",
    "4kB, 4000",
    "0x1000, 4096",
    ".5M, 524288",
    "0100, 100",
    "4q,",
    "-1,",
    "99E,"
  })
  void sizes(String text, Long bytes) {
    assertThat(Numbers.bytes(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({
    "2min, PT2M",
    "2m, PT2M",
    "500us, PT0.0005S",
    "500\u00B5s, PT0.0005S",
    "1.5 Hours, PT1H30M",
    ".5s, PT0.5S",
    "90, PT1M30S",
    "20ms, PT0.02S",
    "2mo,",
    "999999999d,"
  })
  void times(String text, Duration time) {
    assertThat(Numbers.time(text)).isEqualTo(time);
  }

  @ParameterizedTest
  @CsvSource({"83.07, 8307", "83.07 %, 8307", "0x10, 1600", "100, 10000", "100.01,", "-1,"})
  void percentages(String text, Long hundredths) {
    Double part = Numbers.percentage(text);
    assertThat(part == null ? null : Math.round(part * 10_000)).isEqualTo(hundredths);
  }

  @Test
  void tomlTakesThemWithoutQuotes() {
    assertThat(
            TypedToml.read(
                    "a = 0100\nb = [4k, 0x28, 1_000] # 5s\nc = 100-199\nd = 0.5\ne = '2 3'\nf=03/11/00")
                .toString()
                .replace('"', '\''))
        .isEqualTo(
            "{'a':'0100','b':['4k','0x28',1000],'c':'100-199','d':0.5,'e':'2 3','f':'03/11/00'}");
  }
}
