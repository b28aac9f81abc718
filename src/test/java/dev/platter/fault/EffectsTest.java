package dev.platter.fault;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveException;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus.Function;
import dev.platter.scsi.Nexus.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each effect of a rule, as an initiator sees it. */
class EffectsTest extends FaultFixture {
  @ParameterizedTest
  @CsvSource({
    "sense=0B/4B/03, 0B/4B/03",
    "status=busy, status 8",
    "status=task-set-full, status 40",
    "status=reservation-conflict, status 24",
    "response=transport-failure, TRANSPORT_FAILURE",
    "attention=2A/09, 06/2A/09"
  })
  void aRefusedWriteWritesNothing(String effect, String outcome) {
    rule("opcode=write " + effect);
    write(0, A).endsWith(outcome);
    read(0, 1).returns(ZEROS);
  }

  @ParameterizedTest
  @CsvSource({
    "0xb1, 12 01 b1 00ff, 12 01 b0 00ff",
    "0xc7, 12 01 c7 00ff, 12 00 00 00ff",
    "standard, 12 00 00 00ff, 12 01 00 00ff",
    "0, 12 01 00 00ff, 12 00 00 00ff",
    "0x1c, 1a 00 5c 00 ff, 1a 00 1c 01 ff",
    "0x1c/1, 5a 00 1c 01 000000 00ff, 5a 00 1c 00 000000 00ff",
    "0x0d, 4d 00 4d 00 000000 00ff, 25"
  })
  void aReplyReplacesOnePageAndNoOther(String page, String matching, String other) {
    String before = HexFormat.of().formatHex(send(other).data());
    rule("page=" + page + " reply=00b10004aabbccdd");
    send(matching).returns("00b10004 aabbccdd");
    send(matching, "", 3).returns("00b100");
    send(other).returns(before);
  }

  @Test
  void senseDataGoesOutAsItWasGiven() {
    rule("opcode=read sense-data=720311000000ff02000a");
    read(0, 1).hasSense("720311000000ff02000a");
  }

  @Test
  void aMediumErrorNamesTheFirstBlockOfTheOverlap() {
    rule("lba=100-199 sense=03/11/00");
    read(98, 4).hasSense("F0 00 03 00000064 0A 00000000 11 00 00 000000");
  }

  @Test
  void aRecoveredErrorComesAfterTheWork() {
    rule("opcode=write sense=01/5D/00");
    write(0, A).endsWith("01/5D/00");
    read(0, 1).returns(A);
  }

  @Test
  void aDelayedCommandRunsWhenItsTimeHasCome() {
    rule("opcode=write delay=2s");
    Exchange write = write(0, A);
    read(0, 1).returns(ZEROS);
    timers.get(Duration.ofSeconds(2)).run();
    write.isGood();
    read(0, 1).returns(A);
  }

  @ParameterizedTest
  @CsvSource({
    "release, GOOD",
    "clear, GOOD",
    "ABORT_TASK, ABORTED",
    "LOGICAL_UNIT_RESET, RESET",
    "power, RESET"
  })
  void aHeldCommandWaitsForItsEnd(String end, String outcome) throws DriveException {
    rule("opcode=write hold=true");
    Exchange write = write(0, A);
    nexus.manage(Function.ABORT_TASK, 0, Exchange.TAG + 1);
    assertThat(nexus.manage(Function.QUERY_TASK, 0, Exchange.TAG)).isEqualTo(Response.SUCCEEDED);
    assertThat(faults.list().get(0).waiting()).isOne();
    switch (end) {
      case "release" -> faults.release(id -> true);
      case "clear" -> faults.clear(id -> true);
      case "power" -> faults.cutPower(1, 0);
      default -> nexus.manage(Function.valueOf(end), 0, Exchange.TAG);
    }
    write.endsWith(outcome);
    send(TEST_UNIT_READY);
    read(0, 1).returns(outcome.equals("GOOD") ? A : ZEROS);
  }

  @Test
  void shortTransfersSayHowMuchTheyMoved() {
    rule("short=half count=2");
    assertThat(write(0, A + A).transferred()).isEqualTo(512);
    read(0, 2).returns(A);
    read(0, 2).returns(A + ZEROS);
  }

  @ParameterizedTest
  @CsvSource({
    "write=lost, 000",
    "write=torn, A00",
    "write=torn blocks=0, 000",
    "write=misplaced, 0AB"
  })
  void aBadWriteReportsSuccess(String effect, String blocks) {
    rule(effect);
    write(0, A + B).isGood();
    read(0, 3)
        .returns(
            blocks
                .chars()
                .mapToObj(c -> c == 'A' ? A : c == 'B' ? B : ZEROS)
                .collect(Collectors.joining()));
  }

  @ParameterizedTest
  @CsvSource({"read, 0", "write, 1"})
  void corruptionFlipsOneBitOfTheBlockNamed(String opcode, int lasting) {
    rule("opcode=" + opcode + " lba=1 count=1 corrupt=data");
    write(0, ZEROS.repeat(3)).isGood();
    BitSet flipped = BitSet.valueOf(read(0, 3).data());
    assertThat(flipped.cardinality()).isOne();
    assertThat(flipped.nextSetBit(0)).isBetween(4096, 8191);
    assertThat(BitSet.valueOf(read(0, 3).data()).cardinality()).isEqualTo(lasting);
  }

  @Test
  void corruptProtectionFailsWhoeverChecksIt() {
    send("04 90", "00000000", 0).isGood();
    write(0, ZEROS).isGood();
    rule("opcode=read count=1 corrupt=protection");
    send("28 20 00000000 00 0001", "", 520).returns(ZEROS + "0100 0000 00000000");
    read(0, 1).isGood();
    rule("opcode=write corrupt=protection");
    write(0, ZEROS).isGood();
    read(0, 1).endsWith("0B/10/01");
  }

  @Test
  void aReplyCanBeOverwritten() {
    rule("opcode=read-capacity10 overwrite=4:00000007");
    send("25").returns("000007FF 00000007");
  }

  @Test
  void anAbortCanFailAndAResetCanBeSlow() {
    rule("opcode=read hold=true");
    rule("tmf=abort fail=true");
    rule("tmf=reset delay=9s");
    Exchange read = read(0, 1);
    List<Response> responses = new ArrayList<>();
    nexus.schedule(Function.ABORT_TASK, 0, Exchange.TAG, call -> responses.add(call.get()));
    nexus.schedule(Function.LOGICAL_UNIT_RESET, 0, 0, call -> responses.add(call.get()));
    assertThat(read.hasEnded()).isFalse();
    timers.get(Duration.ofSeconds(9)).run();
    read.endsWith("RESET");
    assertThat(responses).containsExactly(Response.REJECTED, Response.COMPLETE);
  }

  @Test
  void aPredictionLastsAsLongAsItsRule() {
    rule("predict-failure=true");
    send("03 01 0000 04").returns("72 00 5D 00");
    faults.clear(id -> true);
    send("03 01 0000 04").returns("72 00 00 00");
  }

  @Test
  void aSlowDriveIsBecomingReadyAndAStartWaitsForIt() {
    rule("spin-up=5s");
    send("1b 00 0000 00").isGood();
    Exchange start = send("1b 00 0000 01");
    send(TEST_UNIT_READY).endsWith("02/04/01");
    assertThat(start.hasEnded()).isFalse();
    ticker.advance(Duration.ofSeconds(5));
    timers.get(Duration.ofSeconds(5)).run();
    start.isGood();
    send(TEST_UNIT_READY).isGood();
  }

  @ParameterizedTest
  @CsvSource({"fail, 03/31/01, 03/31/00", "power-cut, RESET, 06/29/01"})
  void aFormatEndsWhereItsRuleSays(String fate, String outcome, String next) throws IOException {
    write(400, A).isGood();
    write(1600, A).isGood();
    rule("format=" + fate + " at=50%");
    send("04").endsWith(outcome);
    while (!send(TEST_UNIT_READY).outcome().equals(next)) {
      Thread.onSpinWait();
    }
    byte[] image = Files.readAllBytes(folder.resolve("disk.img"));
    assertThat(new byte[] {image[400 * 512], image[1600 * 512]}).isEqualTo(Exchange.hex("00 A1"));
    read(0, 1).endsWith("03/31/00");
  }

  @Test
  void aStalledFormatGoesOnWhenReleased() throws InterruptedException {
    rule("format=stall at=25");
    Exchange format = send("04");
    ticker.awaitSleeper();
    send(TEST_UNIT_READY).hasSense("70 00 02 00000000 0A 00000000 04 04 00 80 4000");
    assertThat(faults.release(id -> true)).isOne();
    ticker.advance(Duration.ofSeconds(1));
    format.isGood();
  }
}
