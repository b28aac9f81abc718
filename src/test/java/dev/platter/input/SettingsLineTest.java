package dev.platter.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsLineTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      opcode=read count=1 hold       | opcode:read;count:1;hold:true
      --opcode = read,  hold,count=1 | opcode:read;hold:true;count:1
      sense=0B,4b,03,count=2         | sense:0B,4b,03;count:2
      like="my report, old" size=1M  | like:my report, old;size:1M
      like='a=b "c"',size=1M         | like:a=b "c";size:1M
      like=it's size=                | like:it's;size:
      """)
  void wordsArePartedByBlanksOrCommasOutsideQuotes(String line, String words) {
    assertThat(SettingsLine.of(line, "here", "a=1"))
        .map(word -> word.name() + ":" + word.value())
        .containsExactly(words.split(";"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "=1", "size=1M 5", "like=\"my report"})
  void aWordNeedsAName(String line) {
    assertThatThrownBy(() -> SettingsLine.of(line, "here", "a=1"))
        .hasMessage("here: write its fields like a=1");
  }
}
