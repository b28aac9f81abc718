package dev.platter.ata;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveSummary;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.model.Model;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ATA drive through ATA PASS-THROUGH, against its manual, ATA8-ACS and SAT. */
class AtaTest extends AtaFixture {
  private static final String NOT_FOUND = "05/21/00";

  @BeforeEach
  void createDrive() throws IOException {

    create(new DriveSpec("hitachi-7k3000", 4 << 20, 512, 2, 4, 1));
  }

  @Test
  void bothFormsReturnTheRegisters() {
    assertThat(sense(send("85 07 20 0000 0000 000000000000 40 27 00")))
        .isEqualTo(hex("72 01 00 1d 000000 0e 090c 01 00 0000 00ff 001f 0000 40 50"));
    assertThat(sense(send("a1 06 20 00 00 000000 40 f8")))
        .endsWith(hex("090c 00 00 0000 00ff 001f 0000 40 50"));
    assertThat(sense(send("a1 06 00 00 00 000000 40 01")))
        .isEqualTo(hex("72 0b 00 00 000000 0e 090c 00 04 0000 000000000000 40 51"));
    assertThat(send("a1 06 00 00 00 000000 40 ec").outcome())
        .as("the wrong protocol")
        .isEqualTo("05/24/00");
  }

  @ParameterizedTest
  @CsvSource({"0, 1", "120, 1", "121, 2", "25200, 210", "86400, 255"})
  void word89GivesTheFormatTimeInUnitsOfTwoMinutes(int seconds, int units) throws IOException {
    restart(Duration.ofSeconds(seconds));
    assertThat(word(89)).isEqualTo(units);
  }

  @Test
  void atItsRealSpeedAndSizeItTakesAsLongAsARealUnit() {
    Model model = drive.model();
    assertThat(FormatTime.REAL.toFormat(model, model.mechanics().nativeBytes()).toMinutes())
        .isBetween(418L, 420L);
  }

  @Test
  void formatUnitNeedsItsFeatureAndItsPreparationJustBefore() {
    write(0, BLOCK);
    assertThat(command(0xf7, 0x11, 0, 0)).isEqualTo(ABORTED);
    command(0xf3, 0, 0, 0);
    assertThat(command(0xf7, 0x10, 0, 0)).isEqualTo(ABORTED);
    command(0xf3, 0, 0, 0);
    word(0);
    assertThat(command(0xf7, 0x11, 0, 0)).isEqualTo(ABORTED);
    command(0xf3, 0, 0, 0);
    read(0, 1);
    assertThat(command(0xf7, 0x11, 0, 0)).isEqualTo(ABORTED);
    command(0xf5, 0, 0, 0);
    assertThat(command(0xf3, 0, 0, 0)).as("frozen").isEqualTo(ABORTED);
    assertThat(command(0xf7, 0x11, 0, 0)).isEqualTo(ABORTED);
    assertThat(read(0, 1).data()).isEqualTo(BLOCK);
  }

  @Test
  void formatUnitMergesTheDefectsAndWipesWhatIsHidden() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 5, 8000);
    write(5, BLOCK);
    write(8000, BLOCK);
    write(6000, BLOCK);
    assertThat(setOverlay(6999)).isEqualTo(GOOD);
    assertThat(setMax(4999, 1)).isEqualTo(DONE);
    command(0x91, 0, 1, 0);
    command(0xf3, 0, 0, 0);
    assertThat(command(0xf7, 0x11, 0, 0)).isEqualTo(DONE);
    restart(Duration.ZERO);
    assertThat(Files.readAllBytes(image)).containsOnly(0);
    DriveSummary after = DriveSummary.of(image);
    assertThat(List.of(after.primaryDefects(), after.grownDefects(), after.sparesLeft()))
        .containsExactly(4, 0, 4);
    assertThat(word(100)).isEqualTo(5000);
    assertThat(setMax(6999, 1)).isEqualTo(DONE);
    assertThat(command(0xb1, 0xc0, 0, 0)).isEqualTo(DONE);
    assertThat(command(0x42, 0, 8192, 0)).as("no block lies on a flaw").isEqualTo(DONE);
  }

  /** Both write every sector, so a pending one is reallocated. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noSectorFailsOnceAnEraseHasClearedAttribute197(boolean formatUnit) throws Exception {
    damage(Flaw.Kind.UNREADABLE, 5);
    assertThat(read(5, 1).outcome()).startsWith("03/11/");
    assertThat(raw(197)).isOne();
    command(0xf3, 0, 0, 0);
    assertThat(formatUnit ? command(0xf7, 0x11, 0, 0) : security(0xf4, 0, "")).isIn(DONE, GOOD);
    assertThat(raw(197)).isZero();
    assertThat(read(5, 1).data()).isEqualTo(ZEROS);
  }

  @Test
  void eraseUnitLeavesTheDefectsAloneAndRemovesThePassword() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 5);
    write(5, BLOCK);
    security(0xf1, 0, "41");
    restart(Duration.ZERO);
    assertThat(security(0xf4, 0, "41")).isEqualTo(ABORTED);
    command(0xf3, 0, 0, 0);
    assertThat(command(0xf7, 0x11, 0, 0)).as("locked").isEqualTo(ABORTED);
    command(0xf3, 0, 0, 0);
    assertThat(security(0xf4, 0, "41")).isEqualTo(GOOD);
    assertThat(read(5, 1).data()).isEqualTo(ZEROS);
    assertThat(word(128)).isEqualTo(0x0001);
    assertThat(DriveSummary.of(image).grownDefects()).isOne();
  }

  @Test
  void aPasswordLocksTheDriveAtPowerOnAndAllowsFiveTries() throws Exception {
    security(0xf1, 0, "41");
    assertThat(word(128)).isEqualTo(0x0003);
    restart(Duration.ZERO);
    assertThat(read(0, 1).outcome()).isEqualTo("05/74/79");
    IntStream.range(0, 5).forEach(attempt -> security(0xf2, 0, "42"));
    assertThat(word(128)).isEqualTo(0x0017);
    assertThat(security(0xf2, 0, "41")).isEqualTo(ABORTED);
    restart(Duration.ZERO);
    assertThat(security(0xf2, 0, "41")).isEqualTo(GOOD);
    assertThat(read(0, 1).outcome()).isEqualTo(GOOD);
    assertThat(security(0xf6, 0, "41")).isEqualTo(GOOD);
    assertThat(word(128)).isEqualTo(0x0001);
  }

  @ParameterizedTest
  @CsvSource({"0x000, good", "0x100, 0b/00/00"})
  void theMasterPasswordUnlocksOnlyAtTheHighLevel(int level, String outcome) throws Exception {
    security(0xf1, 1, "4d");
    security(0xf1, level, "41");
    restart(Duration.ZERO);
    assertThat(security(0xf2, 1, "4d")).isEqualTo(outcome);
  }

  @Test
  void aVolatileMaximumLastsUntilPowerOffAndAPermanentOneIsSetOnce() throws Exception {
    assertThat(command(0x37, 0, 0, 99)).as("without READ NATIVE MAX").isEqualTo(ABORTED);
    command(0xf8, 0, 0, 0);
    assertThat(command(0xf9, 0, 0, 99)).isEqualTo(DONE);
    assertThat(read(100, 1).outcome()).isEqualTo(NOT_FOUND);
    assertThat(setOverlay(6999)).as("over a protected area").isEqualTo(ABORTED);
    restart(Duration.ZERO);
    assertThat(word(100)).isEqualTo(8192);
    assertThat(setMax(199, 1)).isEqualTo(DONE);
    assertThat(setMax(299, 1)).isEqualTo(NOT_FOUND);
  }

  @Test
  void chsAddressesFollowTheDeviceParameters() {
    assertThat(send("a1 06 20 00 0a 000000 03 91").outcome())
        .isEqualTo(DONE); // 4 heads, 10 sectors
    assertThat(List.of(word(54), word(55), word(56))).containsExactly(204, 4, 10);
    good("a1 0a 06 00 01 03 0200 01 30", BLOCK); // cylinder 2, head 1, sector 3
    assertThat(read(92, 1).data()).isEqualTo(BLOCK);
    assertThat(send("a1 06 20 00 01 0b 0000 00 40").outcome()).isEqualTo(NOT_FOUND);
    assertThat(send("a1 06 20 00 01 01 cc00 00 40").outcome()).isEqualTo(NOT_FOUND);
  }

  @Test
  void aReadStopsAtAnUncorrectableSectorAndNamesIt() {
    write(6, BLOCK);
    command(0x45, 0xaa, 1, 7);
    Reply reply = send("85 0d 0e 0000 0003 0006 0000 0000 40 25");
    assertThat(reply.data()).isEqualTo(BLOCK);
    assertThat(sense(reply))
        .isEqualTo(hex("72 03 11 00 000000 0e 090c 01 40 0003 0007 0000 0000 40 51"));
    assertThat(drive.health().commandErrors()).as("a flagged error is not logged").isEmpty();
  }

  @Test
  void theStandbyTimerRunsOutAndAReadWakesTheDrive() {
    command(0xe3, 0, 2, 0); // 10 s
    assertThat(powerMode()).isEqualTo(0x80);
    clock.advance(Duration.ofSeconds(10));
    assertThat(powerMode()).isZero();
    read(0, 1);
    assertThat(powerMode()).isEqualTo(0xff);
  }

  @Test
  void theWriteCacheIsOneSettingInBothLanguages() {
    command(0xef, 0x82, 0, 0);
    assertThat(word(85) & 0x20).isZero();
    assertThat(good("1a 08 08 00 07", "")).endsWith("881200");
  }

  @Test
  void smartStatusFailsWhenTheSparesAreGone() throws Exception {
    String status = "a1 06 20 da 00 004fc2 00 b0";
    assertThat(sense(send(status))).contains("004f00c2");
    damage(Flaw.Kind.WEAK, 1, 2, 3, 4);
    read(0, 5);
    assertThat(sense(send(status))).contains("00f4002c");
  }

  private static String sense(Reply reply) {
    return HexFormat.of().formatHex(reply.sense().array());
  }

  @Test
  void aPowerCutEndsTheIdleMode() throws Exception {
    command(0xe1, 0, 0, 0);
    assertThat(powerMode()).isEqualTo(0x80);
    target.cutPower(1, 0);
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("06/29/01");
    assertThat(send("a1 1e").sense().get(13)).as("the count of the signature").isEqualTo((byte) 1);
    assertThat(powerMode()).isEqualTo(0xff);
  }
}
