package dev.platter.scsi.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.ModelFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HexFormat;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Formats of a 1 MiB generic drive to other block sizes. */
class BlockSizeTest extends ModelFixture {

  @BeforeEach
  void createDrive() throws IOException {
    create("generic");
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 520, 528, 4096, 4112, 4160, 4224})
  void thePatternRestartsInEachBlockOfEverySize(int size) throws IOException {
    good("15 10 0000 0c", "00000008 00000000 %08x".formatted(size));
    good("04 10", "00880000 00010007 01020304050607");
    int blocks = (1 << 20) / size;
    assertThat(good("25", "")).isEqualTo("%08x%08x".formatted(blocks - 1, size));
    String block = "01020304050607".repeat(size).substring(0, 2 * size);
    assertThat(HexFormat.of().formatHex(Files.readAllBytes(image)).startsWith(block.repeat(blocks)))
        .isTrue();
  }

  @Test
  void aDefectStaysOnItsSpotThroughANewBlockSize() {
    good("04 1b", "00000008 0000000000000011");
    assertThat(good("b7 0d 00000000 00000100", ""))
        .isEqualTo("000d000000000008" + "0000000000000011");
    good("15 10 0000 0c", "00000008 00000000 00001000");
    good("04", "");
    assertThat(good("37 00 0c 00000000 ffff", "")).isEqualTo("000c0008" + "0000000000002200");
    assertThat(grownList()).isEqualTo("00000002");
  }
}
