package dev.platter.scsi.primary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SPC-4, 5.4 and 6.49. */
class MicrocodeTest extends ModelFixture {
  /** The digest is that of sha256sum. */
  private static final String IMAGE =
      HexFormat.of()
          .formatHex(
              ("PLATTER-FIRMWARE B002 128\n"
                      + "x".repeat(38)
                      + "bafcf0e5a1e3212b8f8a328044085494c93edb4656154d347de54de771b1d32d")
                  .getBytes(StandardCharsets.US_ASCII));

  @BeforeEach
  void createDrive() throws IOException {
    create("generic");
  }

  private String revision() {
    return new String(
        HexFormat.of().parseHex(good("12 00 00 0024", "").substring(64)),
        StandardCharsets.US_ASCII);
  }

  private static String download(Nexus via, int mode, String image, int from, int to) {
    return send(
            via,
            "3b %02x 00 %06x %06x".formatted(mode, from, to - from),
            image.substring(2 * from, 2 * to))
        .outcome();
  }

  private static List<String> attentions(Nexus via) {
    return Stream.generate(() -> send(via, TEST_UNIT_READY, "").outcome())
        .takeWhile(outcome -> !outcome.equals(GOOD))
        .limit(5)
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"5, 128", "7, 128", "7, 16"})
  void aGoodImageChangesTheRevisionForGood(int mode, int segment) throws IOException {
    Nexus other = connect();
    for (int at = 0; at < 128; at += segment) {
      assertThat(revision()).isEqualTo("0001");
      assertThat(download(nexus, mode, IMAGE, at, at + segment)).isEqualTo(GOOD);
    }
    assertThat(attentions(other)).containsExactly("06/3f/01", "06/3f/03");
    assertThat(attentions(nexus)).containsExactly("06/3f/03");
    restart(Duration.ZERO);
    assertThat(revision()).isEqualTo("B002");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 17, 23, 40, 127})
  void aChangedByteIsRefused(int at) {
    String bad = IMAGE.substring(0, 2 * at) + "31" + IMAGE.substring(2 * at + 2);
    assertThat(download(nexus, 5, bad, 0, 128)).isEqualTo("05/26/00");
    assertThat(revision()).isEqualTo("0001");
    assertThat(attentions(nexus)).isEmpty();
  }

  @Test
  void anImageOfTheWrongLengthChangesNothing() throws IOException {
    assertThat(download(nexus, 5, IMAGE, 0, 127)).isEqualTo("05/26/00");
    assertThat(download(nexus, 7, IMAGE + "00", 0, 129)).isEqualTo("05/26/00");
    assertThat(download(nexus, 0xe, IMAGE, 0, 127)).isEqualTo(GOOD);
    assertThat(send("3b 0f").outcome()).isEqualTo("05/2c/00");
    restart(Duration.ZERO);
    assertThat(revision()).isEqualTo("0001");
  }

  /** Table 57, note e, and table 59. */
  @Test
  void segmentsMustFollowEachOther() {
    download(nexus, 7, IMAGE, 0, 64);
    assertThat(download(nexus, 7, IMAGE, 65, 128)).isEqualTo("05/2c/00");
    download(nexus, 7, IMAGE, 0, 64);
    assertThat(download(nexus, 0xe, IMAGE, 64, 128)).isEqualTo("05/2c/00");
    download(nexus, 7, IMAGE, 0, 64);
    send("3b 0f");
    assertThat(download(nexus, 7, IMAGE, 64, 128)).isEqualTo("05/2c/00");
    download(nexus, 7, IMAGE, 0, 64);
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    attentions(nexus);
    assertThat(download(nexus, 7, IMAGE, 64, 128)).isEqualTo("05/2c/00");
    download(nexus, 7, IMAGE, 0, 64);
    assertThat(download(connect(), 7, IMAGE, 64, 128)).isEqualTo("05/2c/00");
    assertThat(download(nexus, 7, IMAGE, 64, 128)).isEqualTo(GOOD);
    assertThat(revision()).isEqualTo("B002");
  }

  /** Clause 6.49.7. */
  @Test
  void aSegmentMustFitTheBuffer() {
    assertThat(send("3b 07 00 ffffff 000002", "0000").outcome()).isEqualTo("05/24/00");
  }

  /** Clause 6.49.11. */
  @ParameterizedTest
  @CsvSource({
    "3b 0f, 06/3f/03",
    "1b 00 00 00 01, 06/3f/01 06/3f/03",
    "04, 06/3f/01 06/3f/03",
    "power, 06/29/01 06/3f/01 06/3f/03"
  })
  void deferredMicrocodeWaitsForItsEvent(String event, String heard) throws Exception {
    download(nexus, 0xe, IMAGE, 0, 128);
    assertThat(revision()).isEqualTo("0001");
    // SBC-4, 5.5, 5.26, 5.29 and 5.30.2.1
    assertThat(
            Stream.of("38", "9e 18 0000000000000000 00000001", "9e 19", "48 02")
                .map(cdb -> send(cdb).outcome()))
        .containsOnly("02/04/1e");
    if (event.equals("power")) {
      target.cutPower(1, 0);
    } else {
      good(event, "");
    }
    assertThat(String.join(" ", attentions(nexus))).isEqualTo(heard);
    assertThat(revision()).isEqualTo("B002");
    assertThat(send("3b 0f").outcome()).isEqualTo("05/2c/00");
  }

  /** Clause 6.49.11 names the hard reset, which is what both resets of a target are. */
  @ParameterizedTest
  @CsvSource({
    "LOGICAL_UNIT_RESET, 0001",
    "NEXUS_RESET, 0001",
    "TARGET_WARM_RESET, B002",
    "TARGET_COLD_RESET, B002"
  })
  void onlyAHardResetActivatesDeferredMicrocode(Nexus.Function reset, String revision) {
    download(nexus, 0xe, IMAGE, 0, 128);
    nexus.manage(reset, 0, 0);
    assertThat(revision()).isEqualTo(revision);
  }

  @Test
  void deferredMicrocodeOutlivesTheDaemon() throws IOException {
    download(nexus, 0xe, IMAGE, 0, 128);
    restart(Duration.ZERO);
    assertThat(revision()).isEqualTo("B002");
  }
}
