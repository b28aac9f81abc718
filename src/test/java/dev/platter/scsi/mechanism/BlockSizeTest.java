package dev.platter.scsi.mechanism;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The everyday commands of a 1 MiB generic drive, against the layouts of SPC-5 and SBC-4. */
class GenericDriveTest extends HexBench {
  private static final String BLOCK = "5a".repeat(512);

  @BeforeEach
  void createDrive() throws IOException {
    create("generic");
  }

  @ParameterizedTest
  @CsvSource({
    "12 00 00 0008, 000007125b010002",
    "12 01 00 00ff, 0000000700808386b0b1b8",
    "a0 00 00 000000 00000100, 00000008000000000000000000000000",
    "03 00 0000 ff, 700000000000000a00000000000000000000",
    "03 01 0000 ff, 7200000000000000",
    "25, 000007ff00000200",
    "9e 10 0000000000000000 0000000c, 00000000000007ff00000200",
    "1a 00 01 00 ff, 170010080000080000000200810ac0000000000000000000",
    "5a 10 01 00 000000 0018, 002200100100001000000000000008000000000000000200",
    "1a 08 4a 00 ff, 0f0010008a0a04000880000000000000",
    "a3 0c 01 35 0000 00000100, 0003000a3506ffffffff3fffff00",
    "a3 0c 01 42 0000 00000100, 00010000"
  })
  void answers(String cdb, String data) {
    assertThat(good(cdb, "")).isEqualTo(data);
  }

  @ParameterizedTest
  @CsvSource({
    "42, '', 05/20/00, c00000",
    "9e 1f, '', 05/24/00, cc0001",
    "00 00 00 00 00 04, '', 05/24/00, ca0005",
    "12 01 99 00ff, '', 05/24/00, c00002",
    "28 00 000007ff 00 0002, '', 05/21/00, c00002",
    "88 00 ffffffffffffffff 00000001, '', 05/21/00, c00002",
    "28 20 00000000 00 0001, '', 05/24/00, cf0001",
    "1a 00 33 00 ff, '', 05/24/00, cd0002",
    "15 10 0000 0c, 00000008 00000000 00000400, 05/26/00, 800009",
    "15 10 0000 0c, 00000008 00000801 00000200, 05/26/00, 800004",
    "15 10 0000 0e, 00000008 00000100 00000200 0812, 05/1a/00, c00004",
    "04 10, 00080000, 05/26/00, 8b0001",
    "04 10, 00000008 00000001 00000800, 05/26/00, 800008",
    "07, 00000008 00000001 00000800, 05/21/00, 800008"
  })
  void refusesWithAPointerAndChangesNothing(
      String cdb, String list, String outcome, String pointer) {
    write(0, BLOCK);
    Reply reply = send(cdb, list);
    assertThat(reply.outcome()).isEqualTo(outcome);
    assertThat(reply.sense().getInt(14) & 0xFFFFFF).isEqualTo(HexFormat.fromHexDigits(pointer));
    assertThat(read(0, 1).data() + good("25", "") + grownList())
        .isEqualTo(BLOCK + "000007ff00000200");
  }

  @ParameterizedTest
  @CsvSource({
    "0a, 08, 000009 01",
    "2a, 28, 08 00000009 00 0001",
    "aa, a8, 08 00000009 00000001",
    "8a, 88, 00 0000000000000009 00000001"
  })
  void transfersInEveryLength(String write, String read, String rest) {
    good(write + rest, BLOCK);
    assertThat(good(read + rest, "")).isEqualTo(BLOCK);
    good("af 02 00000009 00000001", BLOCK);
    Reply miscompare = send("8f 02 0000000000000009 00000001", "5a5a00" + BLOCK.substring(6));
    assertThat(miscompare.outcome()).isEqualTo("0e/1d/00");
    assertThat(miscompare.information()).isEqualTo(2);
  }

  @Test
  void aStoppedDriveWaitsToBeStarted() {
    good("1b 00 0000 00", "");
    assertThat(read(0, 1).outcome()).isEqualTo("02/04/02");
    good("1b 00 0000 01", "");
    good(TEST_UNIT_READY, "");
  }

  @ParameterizedTest
  @CsvSource({"10, good", "11, 07/27/02"})
  void onlySavedPagesOutliveARestart(String flags, String afterRestart) throws IOException {
    good("55" + flags + "0000000000 0014", "0000000000000000 0a0a001008000000ffff0000");
    assertThat(write(0, BLOCK).outcome()).isEqualTo("07/27/02");
    restart(Duration.ZERO);
    assertThat(write(0, BLOCK).outcome()).isEqualTo(afterRestart);
  }

  @Test
  void otherInitiatorsHearOfANewCapacity() {
    Target target = new Target(drive);
    Nexus other = target.connect();
    nexus = other;
    send(TEST_UNIT_READY);
    nexus = target.connect();
    send(TEST_UNIT_READY);
    good("15 10 0000 0c", "00000008 00000100 00000200");
    nexus = other;
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("06/2a/09");
    assertThat(good("25", "")).startsWith("000000ff");
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 520, 528, 4096, 4112, 4160, 4224})
  void thePatternRestartsInEachBlockOfEverySize(int size) throws IOException {
    good("15 10 0000 0c", "00000008 00000000 %08x".formatted(size));
    good("04 10", "00880000 00010007 01020304050607");
    int blocks = (1 << 20) / size;
    assertThat(good("25", "")).isEqualTo("%08x%08x".formatted(blocks - 1, size));
    String block = "01020304050607".repeat(size).substring(0, 2 * size);
    assertThat(HexFormat.of().formatHex(Files.readAllBytes(image)).startsWith(block.repeat(blocks)))
        .isTrue();
  }

  @Test
  void aDefectStaysOnItsSpotThroughANewBlockSize() {
    good("04 1b", "00000008 0000000000000011");
    assertThat(good("b7 0d 00000000 00000100", ""))
        .isEqualTo("000d000000000008" + "0000000000000011");
    good("15 10 0000 0c", "00000008 00000000 00001000");
    good("04", "");
    assertThat(good("37 00 0c 00000000 ffff", "")).isEqualTo("000c0008" + "0000000000002200");
    assertThat(grownList()).isEqualTo("00000002");
  }

  @Test
  void anAbortEndsTheWaitingCommandAndAResetEndsTheFormat() throws IOException {
    restart(Duration.ofDays(100_000));
    CompletableFuture<Reply> format = CompletableFuture.supplyAsync(() -> send("04"));
    while (nexus.manage(Nexus.Function.QUERY_TASK, 0, 0) != Nexus.Response.SUCCEEDED) {
      Thread.onSpinWait();
    }
    assertThat(nexus.manage(Nexus.Function.ABORT_TASK, 0, 0)).isEqualTo(Nexus.Response.COMPLETE);
    assertThat(format.join().outcome()).isEqualTo("ABORTED");
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("02/04/04");
    assertThat(good("03 00 0000 ff", "")).isEqualTo("700002000000000a00000000040400800000");
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("06/29/03");
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("03/31/00");
  }
}
