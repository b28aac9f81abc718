package dev.platter.scsi.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.defect.Flaw;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.ModelFixture;
import java.io.IOException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Log pages, self-tests and informational exceptions, against SPC-5 and SBC-4. */
class HealthTest extends ModelFixture {
  private static final String BLOCK = "5a".repeat(512);
  private final ManualTicker clock = new ManualTicker();

  @BeforeEach
  void createDrive() throws IOException {
    ticker = clock;
    create("generic");
  }

  @Test
  void countersFollowWhatHappenedOutliveARestartAndCanBeReset() throws Exception {
    damage(Flaw.Kind.WEAK, 1);
    damage(Flaw.Kind.UNREADABLE, 3);
    read(0, 4);
    write(3, BLOCK + BLOCK);
    good("2f 00 00000000 00 0008", "");
    restart(Duration.ZERO);
    // Errors corrected, bytes, errors not corrected.
    assertThat(counters(3)).containsExactly(1L, 1536L, 1L);
    assertThat(counters(2)).containsExactly(1L, 1024L, 0L);
    assertThat(counters(5)).containsExactly(0L, 4096L, 0L);
    good("4c 02 03", "");
    assertThat(counters(3)).containsOnly(0L);
    assertThat(counters(2)).contains(1024L);
    assertThat(send("4c 00 40 00000000 0004", "02000000").outcome()).isEqualTo("05/26/00");
  }

  @Test
  void eachStartFromRestIsACycle() {
    good("1b 00 0000 01", "");
    good("1b 00 0000 00", "");
    good("1b 00 0000 01", "");
    assertThat(log(0x0e, 0, 4)).isEqualTo("00000002");
  }

  @Test
  void aDefectIsPendingFromItsDiscoveryUntilAWriteMendsIt() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 9);
    assertThat(log(0x15, 1, 0)).isEqualTo("00000000");
    clock.advance(Duration.ofHours(5));
    read(9, 1);
    assertThat(log(0x15, 1, 1)).isEqualTo(hex("00000005 0000000000000009"));
    write(9, BLOCK);
    assertThat(log(0x15, 1, 0)).isEqualTo("00000000");
  }

  @Test
  void onlyTheExtendedSelfTestFindsDamageFarIn() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 2000);
    good("1d a0", "");
    assertThat(send("1d c0").outcome()).isEqualTo("04/3e/03");
    assertThat(log(0x10, 0, 1)).isEqualTo(hex("c5 01 0000 00000000000007d0 03 11 00 00"));
    assertThat(log(0x10, 0, 2)).isEqualTo(hex("a0 00 0000 ffffffffffffffff 00000000"));
  }

  @Test
  void aBackgroundSelfTestTakesTimeAndCanBeAborted() throws Exception {
    restart(Duration.ofHours(2));
    good("1d 40", "");
    clock.advance(Duration.ofHours(1));
    assertThat(good("03 00 0000 ff", "")).endsWith(hex("04 09 00 80 8000"));
    assertThat(log(0x10, 0, 1)).startsWith("4f");
    assertThat(send("1d 20").outcome()).isEqualTo("02/04/09");
    clock.advance(Duration.ofHours(1));
    assertThat(log(0x10, 0, 1)).startsWith("40000002");
    assertThat(send("1d 80").outcome()).isEqualTo("05/24/00");
    good("1d 20", "");
    good("1d 80", "");
    assertThat(log(0x10, 0, 1)).startsWith("21");
  }

  @Test
  void aBackgroundScanRunsAtItsIntervalAndMovesWeakBlocks() throws Exception {
    good("15 10 0000 14", "00000000 5c01000c 0100 0002 0000000000000000");
    assertThat(log(0x15, 0, 0)).isEqualTo(hex("00000000 0008 0001 0000 0001"));
    damage(Flaw.Kind.WEAK, 7);
    clock.advance(Duration.ofHours(2));
    assertThat(log(0x15, 0, 1)).isEqualTo(hex("00000078 21 18 02 0000000000 0000000000000007"));
    assertThat(grownList()).isEqualTo("00000007");
  }

  @Test
  void runningOutOfSparesPredictsFailure() {
    assertThat(log(0x2f, 0, 0)).startsWith("0000");
    good("07", "00000020" + "00000001".repeat(8));
    assertThat(log(0x2f, 0, 0)).startsWith("5d14");
    assertThat(good("03 01 0000 ff", "")).startsWith("72005d14");
  }

  @ParameterizedTest
  @CsvSource({"00, good", "02, 06/5d/ff", "03, good", "04, 01/5d/ff", "05, 00/5d/ff", "06, good"})
  void theTestBitIsReportedOnceByTheChosenMethod(String method, String outcome) {
    good("15 10 0000 10", "00000000 1c0a 04" + method + "00000000 00000001");
    assertThat(read(0, 1).outcome()).isEqualTo(outcome);
    assertThat(read(0, 1).outcome()).isEqualTo(GOOD);
  }

  private List<Long> counters(int page) {
    return Stream.of(3, 5, 6).map(code -> Long.parseLong(log(page, 0, code), 16)).toList();
  }

  /** The value of one parameter. */
  private String log(int page, int subpage, int parameter) {
    String data =
        good("4d 00 %02x %02x 00 %04x ffff".formatted(0x40 | page, subpage, parameter), "");
    assertThat(HexFormat.fromHexDigits(data, 8, 12)).isEqualTo(parameter);
    return data.substring(16, 16 + 2 * HexFormat.fromHexDigits(data, 14, 16));
  }
}
