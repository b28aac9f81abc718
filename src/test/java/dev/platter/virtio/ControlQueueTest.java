package dev.platter.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Nexus;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ControlQueueTest extends AdapterFixture {
  private DriverRing control;

  @BeforeEach
  void startControl() throws IOException {
    control = startRing(0);
  }

  private byte[] ask(String request, int replyBytes) throws IOException {
    Buffer reply = writable(replyBytes);
    control.add(List.of(readable(hex(request)), reply));
    assertThat(control.take().length()).isEqualTo(replyBytes);
    return contents(reply);
  }

  private byte manage(int subtype) throws IOException {
    return ask("00000000 0%d000000 0101400300000000 8877665544332211".formatted(subtype), 1)[0];
  }

  @ParameterizedTest
  @CsvSource({
    "0, ABORT_TASK, COMPLETE, 0",
    "1, ABORT_TASK_SET, COMPLETE, 0",
    "2, CLEAR_ACA, REJECTED, 11",
    "3, CLEAR_TASK_SET, COMPLETE, 0",
    "4, NEXUS_RESET, COMPLETE, 0",
    "5, LOGICAL_UNIT_RESET, INCORRECT_LUN, 12",
    "6, QUERY_TASK, SUCCEEDED, 10",
    "7, QUERY_TASK_SET, COMPLETE, 0"
  })
  void passesFunctionsOn(int subtype, String function, Nexus.Response response, byte code)
      throws IOException {
    nexus.response = response;
    assertThat(manage(subtype)).isEqualTo(code);
    assertThat(nexus.managed).containsExactly(function + " 3 1122334455667788");
  }

  @ParameterizedTest
  @CsvSource({"0, 2", "5, 4"})
  void endedCommandIsUsedBeforeTheAnswer(int subtype, int response) throws IOException {
    for (int round = 0; round < 200; round++) {
      Buffer reply = send(FakeNexus.HOLD);
      assertThat(manage(subtype)).isZero();
      assertThat(requests.hasUsed()).isTrue();
      assertThat(responseIn(reply)).isEqualTo(response);
      requests.take();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "00000000 08000000 0101000000000000 0000000000000000, 0b",
    "00000000 00000000 0102000000000000 0000000000000000, 03",
    "00000000 00000000, 09",
    "03000000 00000000 0101000000000000 0000000000000000, 09",
    "01000000 0101000000000000 7e000000, 00000000 00",
    "02000000 0101000000000000 7e000000, 00000000 00",
    "02000000 0102000000000000 7e000000, 00000000 03"
  })
  void answersTheRestItself(String request, String reply) throws IOException {
    assertThat(ask(request, hex(reply).length)).isEqualTo(hex(reply));
    assertThat(nexus.managed).isEmpty();
  }

  @Test
  void aFunctionThatThrowsCostsOnlyItself() throws IOException {
    nexus.response = null;
    assertThat(manage(0)).isEqualTo((byte) 9);
    nexus.response = Nexus.Response.COMPLETE;
    assertThat(manage(0)).isZero();
  }

  @Test
  void aFunctionWhoseReplyCannotBeWrittenIsNeverReturned() throws IOException {
    control.add(List.of(readable(new byte[24]), new Buffer(Ram.SIZE, 1, DriverRing.WRITE)));
    assertThat(manage(0)).isZero();
  }
}
