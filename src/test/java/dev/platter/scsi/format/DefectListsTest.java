package dev.platter.scsi.format;

import static dev.platter.scsi.Exchange.hex;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import dev.platter.scsi.TargetFixture;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** REASSIGN BLOCKS, READ DEFECT DATA and the defect list of FORMAT UNIT. */
class DefectListsTest extends TargetFixture {
  private static final String READ_PRIMARY = "37 00 15 00000000 FFFF 00";

  @ParameterizedTest
  @CsvSource({"00, 0000 0008 00000000 00000123", "03, 00000010 0000000000000000 0000000000000123"})
  void reassignmentKeepsTheDataAndSurvivesARestart(String flags, String list) throws IOException {
    writeFirstBlock("5A");
    byte[] primary = send(READ_PRIMARY).data();
    assertThat(primary).startsWith(hex("00 15 0018")).hasSize(28);
    send(READ_GROWN_LBAS).returns("00 08 0000");
    send("07" + flags + "00 00 00 00", list).isGood();
    restart();
    send(READ_GROWN_LBAS).returns("00 08 0008 00000000 00000123");
    send("B7 0B 00000000 00001000 00 00")
        .returns("00 0B 0000 00000010 0000000000000000 0000000000000123");
    send(READ_FIRST_BLOCK).returns("5A".repeat(512));
    assertThat(send(READ_PRIMARY).data()).isEqualTo(primary);
  }

  @Test
  void theHeaderCountsTheListsAskedFor() {
    reassign("00000009").isGood();
    send("37 00 0C 00000000 0004 00").returns("00 0C 0008");
    send("37 00 14 00000000 0004 00").returns("00 14 0018");
    send("37 00 1C 00000000 0004 00").returns("00 1C 0020");
    send("37 00 04 00000000 00FF 00").returns("00 04 0000");
    send("B7 1D 00000000 00000008 00 00").returns("00 1D 0000 00000020");
  }

  @Test
  void theTwelveByteFormStartsAtAnIndex() {
    reassign("00000001 00000002").isGood();
    send("B7 08 00000001 00001000 00 00").returns("00 08 0000 00000004 00000002");
  }

  @Test
  void anUnknownFormatIsARecoveredError() {
    send("37 00 0E 00000000 00FF 00").endsWith("01/1C/00");
  }

  @Test
  void runningOutOfSparesNamesTheFirstBlockNotMoved() {
    reassign("00000001 00000002 00000003 00000004 00000005 00000006")
        .hasSense("70 00 04 00000000 0A 00000005 32 00 00 000000");
    send(READ_GROWN_LBAS).returns("00 08 0010 00000001 00000002 00000003 00000004");
  }

  @Test
  void aFormatAddsToTheGrownListOrWithCmplstReplacesIt() throws IOException {
    byte[] primary = send(READ_PRIMARY).data();
    reassign("00000009").isGood();
    send("04 00 00 00 00 00").isGood();
    send("04 10 00 00 00 00", "00 00 0004 00000020").isGood();
    send(READ_GROWN_LBAS).returns("00 08 0008 00000009 00000020");
    send("04 1B 00 00 00 00", "00 88 0008 00 01 0001 5A 0000000000000030").isGood();
    restart();
    send(READ_GROWN_LBAS).returns("00 08 0004 00000030");
    send("04 18 00 00 00 00", "00 00 0000").isGood();
    send(READ_GROWN_LBAS).returns("00 08 0000");
    assertThat(send(READ_PRIMARY).data()).isEqualTo(primary);
  }

  @ParameterizedTest
  @ValueSource(strings = {"C", "D"})
  void aPhysicalListReadFromTheDriveCanBeFormattedBackIn(String format) {
    reassign("00000009").isGood();
    byte[] grown = send("37 00 0" + format + "00000000 00FF 00").data();
    send("04 1" + format + "00 00 00 00", "00 00 0008" + HexFormat.of().formatHex(grown, 4, 12))
        .isGood();
    send(READ_GROWN_LBAS).returns("00 08 0004 00000009");
  }

  @Test
  void aFormatThatNeedsTooManySparesDestroysNothing() {
    writeFirstBlock("5A");
    send("04 18 00 00 00 00", "00 00 0014 00000001 00000002 00000003 00000004 00000005")
        .endsWith("04/32/00");
    send(READ_FIRST_BLOCK).returns("5A".repeat(512));
    send(READ_GROWN_LBAS).returns("00 08 0000");
  }

  private Exchange reassign(String lbas) {
    return send("07 00 00 00 00 00", "%08X".formatted(hex(lbas).length) + lbas);
  }
}
