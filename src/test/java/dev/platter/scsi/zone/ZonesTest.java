package dev.platter.scsi.zone;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.defect.Flaw;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Layouts and sense are those that libzbc 6.2 and Linux 6.12 expect of a host-managed drive. */
class ZonesTest extends ZoneFixture {
  @Test
  void itSaysWhatLinuxAsks() throws IOException {
    createZoned("");
    assertThat(good("12 00 00 0060", "")).startsWith("14");
    assertThat(good("12 01 b6 0040", ""))
        .isEqualTo(
            hex("14 b6 003c 01 000000 ffffffff ffffffff 00000002 000000 01") + "00".repeat(40));
    assertThat(good("9e 10 0000000000000000 00000020", ""))
        .startsWith(hex("00000000000003ff 00000200 10 03 0000"));
    assertThat(send("42").outcome()).isEqualTo("05/20/00");
    assertThat(send("15 10 00 00 0c", "00000008 00000200 00000200").outcome())
        .isEqualTo("05/26/00");
  }

  @Test
  void aReportHasAHeaderAndADescriptorForEachZone() throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    assertThat(report(0x85, 192, 0))
        .isEqualTo(
            hex("000001c0 03 000000 00000000000003ff")
                + "00".repeat(48)
                + hex("01 00 000000000000 0000000000000080 0000000000000080 ffffffffffffffff")
                + "00".repeat(32)
                + hex("02 20 000000000000 0000000000000080 0000000000000100 0000000000000108")
                + "00".repeat(32));
    assertThat(report(0x100, 192, 0x80)).startsWith("0000008001");
    assertThat(send("95 00 0000000000000400 00000080").outcome()).isEqualTo("05/21/00");
    assertThat(send("95 00 0000000000000000 00000080 0f").outcome()).isEqualTo("05/24/00");
  }

  @ParameterizedTest
  @CsvSource({
    "00, 8", "01, 0", "02, 1", "03, 1", "04, 1", "05, 1", "06, 1", "07, 1", "08, 0", "10, 0",
    "11, 0", "3e, 8", "3f, 2"
  })
  void eachReportingOptionPicksItsZones(String option, int zones) throws Exception {
    createZoned("");
    act(FINISH, 0x100);
    fill(0x180, 8, "aa");
    act(CLOSE, 0x180);
    act(OPEN, 0x200);
    fill(0x280, 8, "aa");
    drive.damage().setZone(6, Flaw.Kind.UNWRITABLE);
    drive.damage().setZone(7, Flaw.Kind.UNREADABLE);
    assertThat(conditions()).isEqualTo("00e432df");
    assertThat(report(0, 4096, HexFormat.fromHexDigits(option))).hasSize(128 * (1 + zones));
  }

  @ParameterizedTest
  @CsvSource({
    "108, 8, good",
    "100, 8, 05/21/04",
    "110, 8, 05/21/04",
    "108, 4, 05/21/04",
    "108, 128, 05/21/05",
    "07d, 6, good",
    "0f8, 16, 05/21/05",
    "180, 8, 05/24/00",
    "3f8, 16, 05/21/00"
  })
  void aWriteMustBeAtThePointer(String lba, int blocks, String outcome) throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    act(FINISH, 0x180);
    int first = HexFormat.fromHexDigits(lba);
    Reply reply = write(first, "bb".repeat(512 * blocks));
    assertThat(reply.outcome()).isEqualTo(outcome);
    if (outcome.equals("05/21/04")) {
      assertThat(reply.information()).isEqualTo(0x108);
    }
    assertThat(pointerAt(0x100)).isEqualTo(first == 0x108 && outcome.equals(GOOD) ? 0x110 : 0x108);
    assertThat(read(0x100, 8).data()).isEqualTo("aa".repeat(4096));
  }

  @Test
  void writeSameAndWriteAndVerifyMoveThePointerToo() throws IOException {
    createZoned("");
    good("93 00 0000000000000100 00000010", "00".repeat(512));
    good("2e 00 00000110 00 0008", "cc".repeat(4096));
    assertThat(pointerAt(0x100)).isEqualTo(0x118);
    assertThat(send("93 00 0000000000000100 00000008", "00".repeat(512)).outcome())
        .isEqualTo("05/21/04");
    assertThat(send("93 00 0000000000000118 00000000", "00".repeat(512)).outcome())
        .isEqualTo("05/21/05");
  }

  @ParameterizedTest
  @CsvSource({
    "true, 104, 8, good",
    "true, 178, 16, good",
    "true, 0f8, 16, 05/21/07",
    "false, 100, 8, good",
    "false, 104, 8, 05/21/06",
    "false, 178, 16, 05/21/07",
    "false, 190, 8, good",
    "false, 078, 16, good"
  })
  void urswrzDecidesAboutReads(boolean urswrz, String lba, int blocks, String outcome)
      throws IOException {
    createZoned("urswrz = " + urswrz);
    fill(0x100, 8, "aa");
    act(FINISH, 0x180);
    assertThat(read(HexFormat.fromHexDigits(lba), blocks).outcome()).isEqualTo(outcome);
    assertThat(send("2f 00 00000%s 00 %04x".formatted(lba, blocks)).outcome()).isEqualTo(outcome);
  }

  /** From empty, implicitly opened, explicitly opened and unwritten, closed, and full. */
  @ParameterizedTest
  @CsvSource({"1, 1414e, 1414e", "2, eeeee, 1eeee", "3, 3333e, 1233e", "4, 11111, 11111"})
  void anActionChangesTheCondition(int action, String alone, String withAll) throws IOException {
    createZoned("");
    StringBuilder each = new StringBuilder();
    StringBuilder all = new StringBuilder();
    List<Runnable> starts =
        List.of(
            () -> {},
            () -> fill(0x100, 8, "aa"),
            () -> act(OPEN, 0x100),
            () -> {
              fill(0x100, 8, "aa");
              act(CLOSE, 0x100);
            },
            () -> fill(0x100, 128, "aa"));
    for (Runnable start : starts) {
      start.run();
      assertThat(act(action, 0x100)).isEqualTo(GOOD);
      each.append(conditions().charAt(2));
      act(RESET, 0x100);
      start.run();
      assertThat(actOnAll(action)).isEqualTo(GOOD);
      all.append(conditions().charAt(2));
      act(RESET, 0x100);
    }
    assertThat(each + " " + all).isEqualTo(alone + " " + withAll);
  }

  @Test
  void anActionNeedsTheStartsOfSequentialZones() throws IOException {
    createZoned("");
    assertThat(List.of(act(OPEN, 0), act(RESET, 0x108), act(CLOSE, 0x400)))
        .containsExactly("05/24/00", "05/24/00", "05/21/00");
    assertThat(send("94 02 0000000000000300 0000 0003 00").outcome()).isEqualTo("05/24/00");
    assertThat(send("94 02 0000000000000300 0000 0002 01").outcome()).isEqualTo("05/24/00");
    good("94 02 0000000000000280 0000 0002 00", "");
    assertThat(conditions()).isEqualTo("00111ee1");
  }

  @Test
  void onlyImplicitlyOpenedZonesMakeRoom() throws IOException {
    createZoned("");
    Stream.of(0x100, 0x180, 0x200).forEach(lba -> fill(lba, 8, "aa"));
    assertThat(conditions()).isEqualTo("00422111");
    act(OPEN, 0x200);
    act(OPEN, 0x280);
    assertThat(List.of(act(OPEN, 0x300), fill(0x300, 8, "aa"), act(FINISH, 0x100), actOnAll(OPEN)))
        .containsOnly("07/55/0e");
    assertThat(conditions()).isEqualTo("00443311");
    fill(0x280, 128, "aa");
    assertThat(act(OPEN, 0x300)).isEqualTo(GOOD);
  }

  @Test
  void gapZonesFollowTheSequentialOnes() throws IOException {
    createZoned("gap-zone-size = '32k'\nurswrz = false");
    assertThat(good("12 01 b6 0020", "")).endsWith("08" + "0000000000000080");
    assertThat(report(0x140, 128, 0).substring(128, 176))
        .isEqualTo(hex("05 00 000000000000 0000000000000040 0000000000000140"));
    assertThat(report(0, 4096, 0x3e)).hasSize(128 * 9);
    assertThat(List.of(fill(0x140, 8, "aa"), read(0x140, 1).outcome(), act(RESET, 0x140)))
        .containsOnly("05/21/09");
    assertThat(fill(0x100, 72, "aa")).isEqualTo("05/21/05");
    fill(0x100, 64, "aa");
    assertThat(conditions()).startsWith("00e010");
  }

  @Test
  void damageMakesAZoneReadOnlyOrOffline() throws Exception {
    createZoned("");
    fill(0x100, 8, "aa");
    drive.damage().setZone(2, Flaw.Kind.UNWRITABLE);
    drive.damage().setZone(3, Flaw.Kind.UNREADABLE);
    restart(Duration.ZERO);
    assertThat(List.of(fill(0x108, 8, "bb"), act(RESET, 0x100))).containsOnly("07/27/08");
    assertThat(List.of(fill(0x180, 8, "bb"), read(0x178, 16).outcome(), act(OPEN, 0x180)))
        .containsOnly("07/2c/0e");
    actOnAll(RESET);
    assertThat(read(0x100, 1).data()).isEqualTo("aa".repeat(512));
    drive.damage().removeAll();
    assertThat(conditions()).isEqualTo("00411111");
  }

  @Test
  void aZoneThatRunsOutOfSparesBecomesReadOnly() throws Exception {
    createZoned("");
    damage(Flaw.Kind.UNREADABLE, 0x108, 0x110);
    assertThat(read(0x108, 1).outcome()).isEqualTo(GOOD);
    assertThat(fill(0x100, 32, "aa")).isEqualTo("03/0c/02");
    assertThat(conditions()).isEqualTo("00d11111");
    assertThat(read(0x10f, 2).data()).isEqualTo("aa".repeat(512) + "00".repeat(512));
  }

  @Test
  void aZoneThatAFailedHeadMadeReadOnlyComesBackOnceTheHeadIsRemoved() throws Exception {
    createZoned("zones = [73728, 65536]");
    drive.damage().setHead(2, Flaw.Kind.UNWRITABLE);
    assertThat(fill(0x100, 128, "aa")).startsWith("03/0c/");
    assertThat(conditions()).isEqualTo("00d11111");
    good("9e 18 0000000000000000 00000003", "");
    assertThat(awaitFormat().outcome()).isEqualTo(GOOD);
    assertThat(conditions()).matches("001+");
    assertThat(fill(0x100, 128, "aa")).isEqualTo(GOOD);
  }

  @Test
  void aFormatEmptiesTheZonesAndGivesThemItsPattern() throws IOException {
    createZoned("");
    fill(0x100, 128, "aa");
    act(OPEN, 0x180);
    good("04 10", "00 88 0000 00 01 0001 5a");
    assertThat(conditions()).isEqualTo("00111111");
    fill(0x100, 8, "bb");
    act(RESET, 0x100);
    restart(Duration.ZERO);
    assertThat(read(0x100, 1).data()).isEqualTo("5a".repeat(512));
    ByteArrayOutputStream exported = new ByteArrayOutputStream();
    drive.export(exported, done -> {});
    assertThat(exported.toByteArray()).containsOnly(0x5a).hasSize(512 << 10);
  }

  @Test
  void aFastFormatTo4knKeepsTheZonesInPlace() throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    good("15 10 00 00 0c", "00000008 00000000 00001000");
    good("04 00 00 00 01", "");
    assertThat(conditions()).isEqualTo("00111111");
    assertThat(read(0x20, 1).data()).isEqualTo("00".repeat(4096));
    good("2a 00 00000020 00 0001", "bb".repeat(4096));
    assertThat(pointerAt(0x20)).isEqualTo(0x21);
  }

  /** SBC-4, 5.30.1. */
  @ParameterizedTest
  @CsvSource({"02, 00111111", "03, 00111111", "42, 00e11111", "43, 00411111"})
  void sanitizeGoesByZnr(String action, String after) throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    good("48 " + action, "");
    assertThat(conditions()).isEqualTo(after);
    assertThat(read(0x100, 1).data()).isEqualTo("00".repeat(512));
  }

  @Test
  void aDepopulationLeavesWholeEmptyZones() throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    assertThat(send("9e 18 0000000000000288 00000001").outcome()).isEqualTo("05/24/00");
    good("9e 18 0000000000000000 00000001", "");
    awaitFormat();
    assertThat(conditions()).isEqualTo("001111");
  }
}
