package dev.platter.scsi.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatJob;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** SANITIZE. The clauses are those of SBC-4 r22. */
class SanitizeTest extends ModelFixture {
  private static final String SECRET = "5ec4e701".repeat(128);

  /** 4.11.1; and by 5.30.2.2, the last pass has the pattern as given, whatever the count. */
  @ParameterizedTest
  @CsvSource({
    "generic, 48 01 0000000000 0006, 01000002 abcd, abcd",
    "generic, 48 01 0000000000 0006, 82000002 abcd, abcd",
    "generic, 48 01 0000000000 0006, 83000002 abcd, abcd",
    "generic, 48 42, '', 0000", // 5.30.1: ZNR is ignored
    "generic, 48 02, '', 0000",
    "seagate-rev-j, 48 03, '', 0000"
  })
  void noFileKeepsTheOldData(String model, String cdb, String list, String fill) throws Exception {
    create(model);
    write(3, SECRET);
    write(2047, SECRET);
    good("07", "00000004 00000003");
    good("15 10 0000 0c", "00000008 00000400 00000200");
    good(cdb, list);
    assertThat(read(3, 1).data()).isEqualTo(fill.repeat(256));
    assertThat(grownList() + good("25", "")).isEqualTo("00000003" + "000003ff00000200");
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(HexFormat.of().formatHex(Files.readAllBytes(file)).contains("5ec4e701"))
            .as("%s", file)
            .isFalse();
      }
    }
  }

  /** 4.11.3 b), c) and e). */
  @Test
  void itShowsProgressOutlivesAResetAndResumesAfterARestart() throws Exception {
    ManualTicker clock = new ManualTicker();
    ticker = clock;
    create("generic");
    write(2047, SECRET);
    restart(Duration.ofSeconds(1024));
    good("48 82", "");
    clock.advance(Duration.ofSeconds(256));
    clock.awaitSleeper();
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    send(TEST_UNIT_READY);
    assertThat(good("03 00 0000 ff", "")).endsWith(hex("04 1b 00 80 4000"));
    restart(Duration.ofSeconds(1024));
    assertThat(read(2047, 1).outcome()).isEqualTo("02/04/1b");
    assertThat(good("03 00 0000 ff", "")).endsWith("804000");
    clock.advance(Duration.ofSeconds(768));
    while (!send(TEST_UNIT_READY).outcome().equals(GOOD)) {
      Thread.onSpinWait();
    }
    assertThat(read(2047, 1).data()).isEqualTo("00".repeat(512));
  }

  /** 4.11.4 and 5.30.1. */
  @ParameterizedTest
  @CsvSource({"22, good, good", "02, 05/24/00, 03/31/03"})
  void onlyAnUnrestrictedFailureCanBeLeft(String flags, String exit, String then) throws Exception {
    create("generic");
    drive.formats().setProgressHook(progress -> FormatJob.ProgressHook.Verdict.FAIL);
    assertThat(send("48" + flags).outcome()).isEqualTo("03/31/03");
    restart(Duration.ZERO);
    assertThat(send("04").outcome()).isEqualTo("03/31/03");
    assertThat(List.of("1a 00 01 00 ff", "4d 00 43", "1b 00 0000 01", "5e"))
        .allMatch(cdb -> send(cdb).outcome().equals("03/31/03"));
    good("25", "");
    assertThat(send("48 1f").outcome()).isEqualTo(exit);
    assertThat(read(0, 1).outcome()).isEqualTo(then);
    good("48 02", "");
    good(TEST_UNIT_READY, "");
  }

  /** Table 110 and 5.30.2.2. */
  @ParameterizedTest
  @CsvSource({
    "generic, 48 01, '', 05/24/00",
    "generic, 48 02 0000000000 0004, 00000000, 05/24/00",
    "generic, 48 01 0000000000 0005, 00000001 aa, 05/26/00",
    "generic, 48 01 0000000000 0005, 01000002 aa, 05/26/00",
    "generic, 48 01 0000000000 0005, 01000000 aa, 05/26/00",
    "generic, 48 04, '', 05/24/00",
    "hgst-7k4000, 48 02, '', 05/20/00"
  })
  void aRefusalDestroysNothing(String model, String cdb, String list, String outcome)
      throws IOException {
    create(model);
    write(0, SECRET);
    assertThat(send(cdb, list).outcome()).isEqualTo(outcome);
    assertThat(read(0, 1).data()).isEqualTo(SECRET);
  }

  /** 4.11.2. */
  @ParameterizedTest
  @CsvSource({
    "12 00 00 0024, good",
    "4d 00 4d 00 00 0000 00ff, good",
    "1a 00 1c 00 ff, good",
    "5a 00 08 00 000000 00ff, good",
    "1a 00 0a 00 ff, good",
    "25, good",
    "9e 10 0000000000000000 00000020, good",
    "a0 00 00000000 00000010, good",
    "a3 0c 00 000000 00001000, good",
    "a3 0d 00000000 00000004, good",
    "03 00 0000 12, good",
    "00, 02/04/1b",
    "4d 00 43 00 00 0000 00ff, 02/04/1b",
    "1a 00 01 00 ff, 02/04/1b",
    "1a 00 3f 00 ff, 02/04/1b",
    "9e 12, 02/04/1b",
    "48 02, 02/04/1b"
  })
  void onlyTheseCommandsRunMeanwhile(String cdb, String outcome) throws Exception {
    ticker = new ManualTicker();
    create("generic");
    restart(Duration.ofHours(1));
    good("48 82", "");
    assertThat(send(cdb).outcome()).isEqualTo(outcome);
  }

  /** 4.11.3 d) and f). */
  @Test
  void anAbortEndsTheCommandAndNotTheOperation() throws Exception {
    ticker = new ManualTicker();
    create("generic");
    restart(Duration.ofHours(1));
    Exchange sanitize = submit("48 02", "");
    nexus.manage(Nexus.Function.ABORT_TASK, 0, Exchange.TAG);
    sanitize.endsWith("ABORTED");
    nexus.manage(Nexus.Function.NEXUS_RESET, 0, 0);
    send(TEST_UNIT_READY);
    assertThat(polled()).isEqualTo("02/04/1b");
  }

  /** 4.11.3 c): what was done before the power failed is not done again, in any pass. */
  @Test
  void afterAPowerCutItGoesOnWhereItWas() throws Exception {
    ManualTicker clock = new ManualTicker();
    ticker = clock;
    create(new DriveSpec("generic", 64 << 20, 512, 0, 8, 1));
    restart(Duration.ofSeconds(1024));
    good("48 81 0000000000 0005", "82000001 aa");
    clock.advance(Duration.ofSeconds(1536));
    clock.awaitSleeper();
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.seek((64 << 20) - 1);
      assertThat(file.read()).as("the first pass is inverted").isEqualTo(0x55);
      file.seek(0);
      file.write(0x77);
    }
    cyclePower();
    assertThat(good("03 00 0000 ff", "")).endsWith("80c000");
    clock.advance(Duration.ofSeconds(512));
    assertThat(awaitFormat().outcome()).isEqualTo("06/2a/09");
    assertThat(read(0, 1).data()).isEqualTo("77" + "aa".repeat(511));
    assertThat(read(0xffff, 3).data() + read(0x1ffff, 1).data()).isEqualTo("aa".repeat(2048));
  }

  /** 4.11.3 h), 4.18.2 c) and 5.30.2.2. */
  @Test
  void itRetiresWhatItCannotReachAndResetsMarksAndProtection() throws Exception {
    create(new DriveSpec("generic", 1 << 20, 512, 0, 2, 1, 1, false));
    write(0, SECRET);
    good("3f c0 00000001", "");
    damage(Flaw.Kind.UNWRITABLE, 2);
    damage(Flaw.Kind.UNREADABLE, 3);
    good("48 01 0000000000 0005", "82000001 aa");
    assertThat(good("28 20 00000000 00 0004", ""))
        .isEqualTo(("aa".repeat(512) + "ff".repeat(8)).repeat(4));
    assertThat(grownList()).isEqualTo("0000000200000003");
    damage(Flaw.Kind.UNWRITABLE, 4);
    assertThat(send("48 02").outcome()).isEqualTo("03/31/03");
  }

  /** 4.11.1 and 5.30.2.5. */
  @Test
  void writeProtectionStopsItAndThereMayBeNoFailureToLeave() throws Exception {
    create("generic");
    good("48 1f", "");
    changeMode(0x0a, 4, "08");
    assertThat(send("48 02").outcome()).isEqualTo("07/27/02");
  }
}
