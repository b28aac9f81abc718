package dev.platter.scsi.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveSummary;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.ModelFixture;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LazyFillTest extends ModelFixture {
  private static final String PATTERN = "0088 0000 0001 0003 aabbcc";
  private static final String FILLED = "aabbcc".repeat(171).substring(0, 1024);

  @Test
  void fourTerabytesTakeAPatternWithoutTakingSpace() throws Exception {
    create(new DriveSpec("generic", 4_000_787_030_016L, 512, 16, 8, 1, 0, true));
    good("04 10", PATTERN);
    String lastTwo = " 00 00000001d1c0beae 00000002";
    good("8a 00 00000001d1c0beaf 00000001", "11".repeat(512));
    restart(Duration.ZERO);
    assertThat(good("88" + lastTwo, "")).isEqualTo(FILLED + "11".repeat(512));
    assertThat(read(127, 2).data()).isEqualTo(FILLED + FILLED);
    assertThat(DriveSummary.of(image).patternPending()).isTrue();
    Process du = new ProcessBuilder("du", "-sk", folder.toString()).start();
    assertThat(Long.parseLong(du.inputReader().readLine().replaceAll("\\s.*", "")))
        .isLessThan(1024);
  }

  @Test
  void anExportHoldsThePatternAndWhatWasWritten() throws Exception {
    create(new DriveSpec("generic", 1 << 20, 512, 0, 8, 1, 0, true));
    good("04 10", PATTERN);
    write(200, "00".repeat(512));
    Path out = folder.resolve("full.img");
    drive.export(out, bytesDone -> {});
    assertThat(HexFormat.of().formatHex(Files.readAllBytes(out)))
        .isEqualTo(FILLED.repeat(200) + "00".repeat(512) + FILLED.repeat(1847));
    good("04", "");
    assertThat(read(0, 1).data()).isEqualTo("00".repeat(512));
  }

  @Test
  void writesAndDiscardsLeaveThePatternAroundThem() throws Exception {
    create(new DriveSpec("generic", 8000 * 512, 512, 0, 8, 1, 0, true));
    good("04 10", PATTERN);
    List<String> expected = new ArrayList<>(Collections.nCopies(8000, FILLED));
    Random random = new Random(1);
    for (int step = 1; step <= 40; step++) {
      int blocks = 1 + random.nextInt(300);
      int lba =
          step % 10 == 0
              ? 8000 - blocks
              : random.nextInt(8000 - blocks) & (random.nextBoolean() ? -128 : -1);
      String block = "%02x".formatted(random.nextBoolean() ? 0 : step).repeat(512);
      if (block.startsWith("00")) {
        good(
            "42 00 00000000 00 0018",
            "0016 0010 00000000 %016x %08x 00000000".formatted(lba, blocks));
      } else {
        write(lba, block.repeat(blocks));
      }
      Collections.fill(expected.subList(lba, lba + blocks), block);
      if (step % 16 == 0) {
        restart(Duration.ZERO);
      }
    }
    for (int lba = 0; lba < 8000; lba += 400) {
      assertThat(read(lba, 400).data())
          .isEqualTo(String.join("", expected.subList(lba, lba + 400)));
    }
  }
}
