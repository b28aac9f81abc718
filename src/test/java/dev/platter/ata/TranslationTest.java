package dev.platter.ata;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What SCSI commands make of an ATA drive's state. The values are those of Linux's libata-scsi.c
 * and, for what that does not translate, of opensea-transport's sat_helper.c.
 */
class TranslationTest extends AtaFixture {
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

  private String wceAndDra() {
    String page = modePage(0x08, 0);
    return page.substring(4, 6) + " " + page.substring(24, 26);
  }
}
