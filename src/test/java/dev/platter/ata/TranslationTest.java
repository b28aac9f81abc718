package dev.platter.ata;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.defect.Flaw;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What SCSI commands make of an ATA drive's state. The values are those of Linux's libata-scsi.c
 * and, for what that does not translate, of opensea-transport's sat_helper.c.
 */
class TranslationTest extends AtaFixture {
  private static final int SMART_KEY = 0xc24f00;

  @BeforeEach
  void createDrive() throws IOException {
    create("hitachi-7k3000");
  }

  @Test
  void draShowsTheLookAhead() throws Exception {
    assertThat(wceAndDra()).isEqualTo("04 00");
    command(0xef, 0x55, 0, 0);
    assertThat(wceAndDra()).isEqualTo("04 20");
    changeMode(0x08, 2, "00");
    assertThat(wceAndDra()).isEqualTo("00 20");
    assertThat(setMode(0x08, 0, 12, "00").outcome()).isEqualTo("05/26/00");
    command(0xef, 0xaa, 0, 0);
    assertThat(wceAndDra()).isEqualTo("00 00");
    command(0xef, 0x55, 0, 0);
    cyclePower();
    assertThat(wceAndDra()).isEqualTo("04 00");
  }

  @Test
  void aResetLeavesBothCachesAsTheyAreWhileSettingsArePreserved() {
    command(0xef, 0x82, 0, 0);
    command(0xef, 0x55, 0, 0);
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("06/29/03");
    assertThat(List.of(wceAndDra(), word(85) & 0x60)).containsExactly("00 20", 0);
    command(0xef, 0x90, 6, 0);
    good("a1 00", "");
    assertThat(List.of(wceAndDra(), word(85) & 0x60)).containsExactly("04 00", 0x60);
  }

  /** It is translated to SET FEATURES, which has no effect then. */
  @Test
  void modeSelectDoesNotOverrideSct() {
    writeLog(0xe0, "0400 0100 0100 0300 0000");
    changeMode(0x08, 2, "04");
    assertThat(List.of(wceAndDra(), word(85) & 0x20)).containsExactly("00 00", 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1d 20", "1d 40", "1d 80", "1d a0", "1d c0", "4d 00 6f 00 00 0000 00ff"})
  void selfTestsAndTheExceptionsLogNeedSmart(String cdb) {
    command(0xb0, 0xd9, 0, SMART_KEY);
    assertThat(send(cdb).outcome()).isEqualTo("0b/67/0b");
    assertThat(log(0x10, 0, 1)).matches("0+");
  }

  @Test
  void aDriveWithoutSelfTestsRefusesThemAndTheirLog() {
    assertThat(setOverlay(0x7ff, 0x02)).isEqualTo(GOOD);
    assertThat(send("1d 20").outcome()).isEqualTo("05/24/00");
    assertThat(send("4d 00 50 00 00 0000 00ff").outcome()).isEqualTo("05/24/00");
  }

  @Test
  void turningSmartOffEndsATest() throws IOException {
    restart(Duration.ofMinutes(1));
    good("1d 40", "");
    command(0xb0, 0xd9, 0, SMART_KEY);
    assertThat(polled()).isEqualTo("00/00/00");
  }

  @Test
  void theDefaultTestIsACaptiveOneOrElseVerifiesBothEnds() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 1);
    assertThat(send("1d 04").outcome()).isEqualTo("04/3e/03");
    assertThat(log(0x10, 0, 1)).as("a short one in the foreground").startsWith("a7");
    command(0xb0, 0xd9, 0, SMART_KEY);
    good("1d 04", "");
    damage(Flaw.Kind.UNREADABLE, 0x7ff);
    assertThat(send("1d 04").outcome()).isEqualTo("04/3e/03");
  }

  @Test
  void aFailingDriveHasOneCodeAndNoneWithoutSmart() {
    drive.health().injectPrediction(true);
    assertThat(log(0x2f, 0, 0)).startsWith("5d10");
    assertThat(polled()).isEqualTo("00/5d/10");
    command(0xb0, 0xd9, 0, SMART_KEY);
    assertThat(polled()).isEqualTo("00/00/00");
  }

  /** A start is translated to READ VERIFY, and a stop to STANDBY IMMEDIATE. */
  @Test
  void startStopUnitReachesTheDrive() throws Exception {
    command(0xf3, 0, 0, 0);
    good("1b 00 00 00 01", "");
    assertThat(command(0xf7, 0x11, 0, 0))
        .as("no longer just after its preparation")
        .isEqualTo(ABORTED);
    command(0xef, 0x06, 0, 0);
    cyclePower();
    good("1b 00 00 00 00", "");
    assertThat(command(0x42, 0, 1, 0)).isEqualTo(ABORTED);
    good("1b 00 00 00 01", "");
    assertThat(command(0x42, 0, 1, 0)).isEqualTo(DONE);
  }

  @Test
  void onlyTheMultipleCommandsTakeAMultipleCount() {
    assertThat(send("a1 88 0e 00 01 000000 40 20").outcome()).isEqualTo("05/24/00");
    assertThat(good("a1 88 0e 00 01 000000 40 c4", "")).isEqualTo(ZEROS);
  }

  private String wceAndDra() {
    String page = modePage(0x08, 0);
    return page.substring(4, 6) + " " + page.substring(24, 26);
  }
}
