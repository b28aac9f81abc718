package dev.platter.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.input.FieldException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which commands a rule fires on, and how rules are read. */
class RulesTest extends FaultFixture {
  @ParameterizedTest
  @CsvSource({
    "opcode=0x28, 28 00 00000000 00 0001, true",
    "opcode=40, 88 00 0000000000000000 00000001, false",
    "opcode=READ, 88 00 0000000000000000 00000001, true",
    "opcode=read, 25, false",
    "opcode=Read(10), 28 00 00000000 00 0001, true",
    "opcode=read-capacity16, 9e 10, true",
    "opcode=read-capacity, 9e 12, false",
    "opcode=9Eh service-action=0x12, 9e 12, true",
    "opcode=9Eh service-action=0x12, 9e 10, false",
    "opcode=0xc7, c7, true",
    "lba=100-199, 28 00 00000060 00 0004, false",
    "lba=100-199, 28 00 00000060 00 0005, true",
    "lba=100-199, 2f 00 000000c7 00 0001, true",
    "lba=100-199, 28 00 000000c8 00 0001, false",
    "lba=100-199, 35 00 00000000 00 0000, true",
    "lba=0, 12 00 00 0024, false"
  })
  void matches(String match, String cdb, boolean fires) {
    rule("lba=1000-1001 status=busy");
    rule(match + " status=busy");
    assertThat(send(cdb).outcome().equals("status 8")).isEqualTo(fires);
  }

  @Test
  void theRangesOfAnUnmapCount() {
    rule("lba=100 status=busy");
    send("42 00 00000000 00 0018", "0016 0010 00000000 0000000000000000 00000064 00000000", 0)
        .isGood();
    send("42 00 00000000 00 0018", "0016 0010 00000000 0000000000000000 00000065 00000000", 0)
        .endsWith("status 8");
  }

  @ParameterizedTest
  @CsvSource({
    "seed=1, xxxxxxxx",
    "count=2, xx......",
    "after=5, .....xxx",
    "every=3, ..x..x..",
    "after=1 every=2 count=2, ..x.x..."
  })
  void fires(String when, String expected) {
    rule(when + " status=busy");
    assertThat(pattern(8)).isEqualTo(expected);
    assertThat(faults.list().get(0).matches()).isEqualTo(8);
    assertThat(faults.list().get(0).hits()).isEqualTo(expected.replace(".", "").length());
  }

  @Test
  void theSameSeedGivesTheSameRun() {
    List<String> runs = new ArrayList<>();
    for (int seed : List.of(7, 7, 8)) {
      faults.clear(id -> true);
      faults.load(
          new RuleFile("", "seed = " + seed + "\n[[rule]]\nprobability = 0.25\nstatus = 'busy'"),
          0,
          1);
      runs.add(pattern(400));
    }
    assertThat(runs.get(0)).isEqualTo(runs.get(1)).isNotEqualTo(runs.get(2));
    assertThat(runs.get(0).replace(".", "").length()).isBetween(70, 130);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileReadsAsPeopleTypeIt(String encoding) throws IOException {
    String text =
        """
        \uFEFF# mine

        [[Rule]]
        OPCODE = 0X28
        Sense\u00A0= \u201C03/11/00\u201D
        Deferred = TRUE
        [[rule]]
        target = 1
        status = 'BUSY'
        """
            .replace("\n", "\r\n");
    faults.load(
        RuleFile.read(Files.writeString(folder.resolve("rules"), text, Charset.forName(encoding))),
        0,
        2);
    send(TEST_UNIT_READY).isGood();
    read(0, 1).hasSense("71 00 03 00000000 0A 00000000 11 00 00 000000");
  }

  @ParameterizedTest
  @CsvSource({
    "opcode=reed hold=true, opcode",
    "lba=9-1 hold=true, lba",
    "sense=3/11, sense",
    "sense=13/11/00, sense",
    "sense=03/11/00 status=busy, status",
    "status=busy deferred=true, deferred",
    "opcode=read, effect",
    "delay=soon, delay",
    "hold=true probability=2, probability",
    "hold=true count=0, count",
    "format=fail lba=1, lba",
    "format=fail at=101, at",
    "tmf=reset, tmf",
    "colour=red, colour"
  })
  void aMistakeNamesItsFieldAndAddsNothing(String fields, String field) {
    assertThatThrownBy(() -> rule(fields))
        .isInstanceOf(FieldException.class)
        .hasMessageStartingWith(field + ": ");
    assertThat(faults.list()).isEmpty();
  }

  private String pattern(int commands) {
    return IntStream.range(0, commands)
        .mapToObj(i -> send(TEST_UNIT_READY).outcome().equals("GOOD") ? "." : "x")
        .collect(Collectors.joining());
  }
}
