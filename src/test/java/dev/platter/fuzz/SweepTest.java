package dev.platter.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.fault.FaultFixture;
import dev.platter.scsi.Exchange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The cases of a sweep, on the true replies of a drive. */
class SweepTest extends FaultFixture {
  /** As a program would ask: some for their length first. Each with the size of its buffer. */
  private static final List<String> ASKED =
      List.of(
          "12 01 83 0004=4",
          "12 01 83 00ff=255",
          "12 00 00 0024=36",
          "1a 00 3f ff ff=255",
          "4d 00 4d 000000 0000ff=255",
          "a0 00 00 000000 00000100=256",
          "25=8");

  @Test
  void eachRuleChangesTheAnswerThatItIsFor() {
    List<Question> questions = listen();
    List<byte[]> right = askAll().stream().map(Exchange::data).toList();
    Set<OddReply> sweep = FuzzJob.sweepOf(questions.stream().map(Mutations::new).toList());

    assertThat(questions).map(Question::times).containsExactly(2, 1, 1, 1, 1, 1);
    for (OddReply odd : sweep) {
      rule(odd.line(/* namesTheDisk= */ false));
      List<Exchange> replies = askAll();
      faults.clear(id -> true);
      int place = 1 + questions.indexOf(odd.question());
      byte[] bytes = odd.bytes();
      assertThat(odd.isSense() ? replies.get(place).sense() : replies.get(place).data())
          .as(odd.line(false))
          .isEqualTo(
              odd.isSense()
                  ? bytes
                  : Arrays.copyOf(bytes, Math.min(bytes.length, roomOf(ASKED.get(place)))));
      for (int other = odd.spared() == 0 && place == 1 ? 1 : 0; other < ASKED.size(); other++) {
        assertThat(other == place || Arrays.equals(replies.get(other).data(), right.get(other)))
            .isTrue();
      }
    }
  }

  /** The places are those of SPC-4. */
  @ParameterizedTest
  @CsvSource({
    "opcode=0x12 page=0x83 count=2 overwrite=2:ffff",
    "opcode=0x12 page=0x83 after=1 count=1 overwrite=2:ffff",
    "opcode=0x12 page=0x83 count=1 overwrite=7:00",
    "opcode=0x12 page=standard count=1 overwrite=4:ff",
    "opcode=0x1a page=0x3f/0xff count=1 overwrite=3:07",
    "opcode=0x1a page=0x3f/0xff count=1 overwrite=13:ff",
    "opcode=0x4d page=0x0d count=1 overwrite=7:00",
    "opcode=0x25 count=1 overwrite=6:00",
    "opcode=0x25 count=1 short=4"
  })
  void theSweepHas(String line) {
    assertThat(FuzzJob.sweepOf(listen().stream().map(Mutations::new).toList()))
        .map(odd -> odd.line(false))
        .contains(line);
  }

  private List<Question> listen() {
    List<Question.Heard> heard = new ArrayList<>();
    faults.listen(
        (cdb, room, reply) ->
            heard.add(new Question.Heard(0, target.table().find(cdb), cdb, room, reply, false)));
    askAll();
    faults.clear(id -> true);
    return Question.among(heard);
  }

  private List<Exchange> askAll() {
    return ASKED.stream()
        .map(asked -> send(asked.replaceFirst("=.*", ""), "", roomOf(asked)))
        .toList();
  }

  private static int roomOf(String asked) {
    return Integer.parseInt(asked.replaceFirst(".*=", ""));
  }
}
