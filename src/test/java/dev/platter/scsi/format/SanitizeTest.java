package dev.platter.scsi.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.format.FormatJob;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** SANITIZE, against SBC-4. */
class SanitizeTest extends ModelFixture {
  private static final String SECRET = "5ec4e701".repeat(128);

  @ParameterizedTest
  @CsvSource({
    "generic, 48 01 0000000000 0006, 01000002 abcd, abcd",
    "generic, 48 01 0000000000 0006, 82000002 abcd, 5432",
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
    clock.advance(Duration.ofSeconds(1024));
    while (!send(TEST_UNIT_READY).outcome().equals(GOOD)) {
      Thread.onSpinWait();
    }
    assertThat(read(2047, 1).data()).isEqualTo("00".repeat(512));
  }

  @ParameterizedTest
  @CsvSource({"22, good, good", "02, 05/24/00, 03/31/03"})
  void onlyAnUnrestrictedFailureCanBeLeft(String flags, String exit, String then) throws Exception {
    create("generic");
    drive.setProgressHook(progress -> FormatJob.ProgressHook.Verdict.FAIL);
    assertThat(send("48" + flags).outcome()).isEqualTo("03/31/03");
    restart(Duration.ZERO);
    assertThat(send("04").outcome()).isEqualTo("03/31/03");
    assertThat(send("48 1f").outcome()).isEqualTo(exit);
    assertThat(read(0, 1).outcome()).isEqualTo(then);
    good("48 02", "");
    good(TEST_UNIT_READY, "");
  }

  @ParameterizedTest
  @CsvSource({
    "generic, 48 01, '', 05/24/00",
    "generic, 48 02 0000000000 0004, 00000000, 05/24/00",
    "generic, 48 01 0000000000 0005, 00000001 aa, 05/26/00",
    "generic, 48 01 0000000000 0005, 01000002 aa, 05/26/00",
    "hgst-7k4000, 48 02, '', 05/20/00"
  })
  void aRefusalDestroysNothing(String model, String cdb, String list, String outcome)
      throws IOException {
    create(model);
    write(0, SECRET);
    assertThat(send(cdb, list).outcome()).isEqualTo(outcome);
    assertThat(read(0, 1).data()).isEqualTo(SECRET);
  }
}
