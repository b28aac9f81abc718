package dev.platter.scsi.format;

import static dev.platter.scsi.Exchange.hex;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.TargetFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What FORMAT UNIT leaves on the medium. */
class FormatUnitTest extends TargetFixture {
  @ParameterizedTest
  @CsvSource({
    "04 00 00 00 00 00, ''",
    "04 18 00 00 00 00, 00 00 0000",
    "04 38 00 00 00 00, 00 00 00 00 00000000", // LONGLIST
    "04 18 00 00 00 00, 00 A0 0000", // DCRT
    "04 18 00 00 00 00, 00 88 0000 00 00 0000", // the default pattern
    "04 18 00 00 00 00, 00 88 0000 20 00 0000" // SI
  })
  void theDefaultPatternIsZeros(String cdb, String list) throws IOException {
    send("04 10 00 00 00 00", "00 88 0000 00 01 0001 5A").isGood();
    send(READ_FIRST_BLOCK).returns("5A".repeat(512));
    send(cdb, list).isGood();
    send(READ_FIRST_BLOCK).returns("00".repeat(512));
    assertThat(Files.readAllBytes(image)).isEqualTo(new byte[1 << 20]);
  }

  @ParameterizedTest
  @CsvSource({
    "512, 2048",
    "520, 2016",
    "528, 1985",
    "4096, 256",
    "4112, 255",
    "4160, 252",
    "4224, 248"
  })
  void aPatternRestartsAtEachBlockOfEverySize(int size, int blocks) throws IOException {
    selectCapacity(0, size).isGood();
    // Seven divides none of the sizes.
    send("04 18 00 00 00 00", "00 88 0000 00 01 0007 01020304050607").isGood();
    String block = "01020304050607".repeat(size).substring(0, 2 * size);
    assertThat(Arrays.copyOf(Files.readAllBytes(image), size * blocks))
        .isEqualTo(hex(block.repeat(blocks)));
    restart();
    send(READ_CAPACITY).returns("%08X %08X".formatted(blocks - 1, size));
    send("28 00 %08X 00 0002 00".formatted(blocks - 2)).returns(block + block);
  }

  @Test
  void aNewCapacityIsAnnouncedToOtherInitiatorsAndToEveryTransport() {
    Nexus other = settledNexus();
    AtomicInteger events = new AtomicInteger();
    nexus.onCapacityChange(events::incrementAndGet);
    other.onCapacityChange(events::incrementAndGet);
    selectCapacity(0, 4096).isGood();
    send(other, TEST_UNIT_READY).endsWith("06/2A/01");
    assertThat(events).hasValue(0);
    send("04 00 00 00 00 00").isGood();
    send(other, TEST_UNIT_READY).endsWith("06/2A/09");
    send(other, READ_CAPACITY).returns("000000FF 00001000");
    // SBC-4 spares the I_T nexus that caused the change.
    send(TEST_UNIT_READY).isGood();
    assertThat(events).hasValue(2);
  }
}
