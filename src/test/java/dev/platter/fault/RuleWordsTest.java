package dev.platter.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A rule in words, and the warnings about one. */
class RuleWordsTest extends FaultFixture {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "opcode=read lba=9000 count=1 sense=03/11/00 | on any READ of block 9000, once: end with 03/11/00 medium error: unrecovered read error",
        "opcode=0x2a,every=3,delay=500us,short=4k | on opcode 2Ah WRITE(10), on one in every 3: wait 500 us, then move only 4096 bytes",
        "--opcode=flush nth=0x10 power-cut | on any SYNCHRONIZE CACHE, after 15 matches, once: cut the power",
        "lba = 1-9 hold sense=0B,47,03 | on any command of blocks 1-9, always: hold it until it is released, then end with 0B/47/03 aborted command",
        "format=fail at=83.07 | on a format or sanitize, always: fail it at 83.07%",
        "spin-up=2min | on a start, always: stay not ready for 120 s"
      })
  void meaning(String rule, String words) {
    assertThat(load(rule).meaning()).isEqualTo(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "opcode=42 hold | for 42h (UNMAP), write 0x42",
        "opcode=0x9e service-action=10 hold | for 10h (READ CAPACITY(16)), write 0x10",
        "status=28 | for 28h (task-set-full)",
        "opcode=inquiry lba=5 hold | never fire: its command names no blocks",
        "opcode=read write=lost | never fire: its effect does not apply",
        "probability=0 hold | never fire: its probability is 0",
        "lba=2048 hold | the drive's last block is 2047",
        "corrupt=protection | until the drive is formatted with protection",
        "opcode=0xc7 hold | no such command",
        "opcode=verify10 lba=5 hold | rule 1 comes first"
      })
  void warns(String rule, String warning) {
    load("opcode=verify lba=0-9 status=busy");
    assertThat(load(rule).warnings()).first().asString().contains(warning);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "opcode=0x28 status=0x18",
        "opcode=40 status=8",
        "opcode=verify lba=9-10 hold",
        "opcode=unmap lba=5 hold",
        "opcode=read hold",
        "tmf=abort fail"
      })
  void doesNotWarn(String rule) {
    load("opcode=verify lba=0-9 status=busy");
    load("write=lost");
    assertThat(load(rule).warnings()).isEmpty();
  }

  @Test
  void hexInAFileIsNotTakenForAMistake() {
    faults.load(new RuleFile("", "[[rule]]\nopcode = 0x2A\nhold = true"), 0, 1);
    assertThat(faults.list().get(0).warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "opcode read", "hold hold", "=1", "nth=2 count=3 hold", "lose=1 hold"})
  void aMistakeQuotesItsRule(String rule) {
    assertThatThrownBy(() -> load(rule))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("--fault '" + rule + "'");
  }

  private FaultInjector.Report load(String rule) {
    faults.load(RuleFile.EMPTY.and(List.of(rule)), 0, 1);
    return faults.list().get(faults.list().size() - 1);
  }
}
