package dev.platter.scsi.block;

import static dev.platter.scsi.Exchange.hex;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.TargetFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** READ, WRITE, VERIFY, SYNCHRONIZE CACHE, READ CAPACITY and START STOP UNIT. */
class BlockCommandsTest extends TargetFixture {
  private static final String TWO_BLOCKS = "A1".repeat(512) + "B2".repeat(512);

  @Test
  void capacityIsTheLastLba() {
    send(READ_CAPACITY).returns("000007FF 00000200");
    send("9E 10 0000000000000000 00000020 00 00")
        .returns("00000000000007FF 00000200 0000 C000" + "00".repeat(16)); // LBPME, LBPRZ
  }

  @ParameterizedTest
  @CsvSource({
    "0A, 08, 0007FE 02 00",
    "2A, 28, 00 000007FE 00 0002 00",
    "2A, 28, 18 000007FE 00 0002 00", // DPO, FUA
    "AA, A8, 00 000007FE 00000002 00 00",
    "8A, 88, 00 00000000000007FE 00000002 00 00"
  })
  void blocksGoToTheirPlaceInTheImage(String write, String read, String rest) throws IOException {
    send(read + rest).returns("00".repeat(1024));
    send(write + rest, TWO_BLOCKS).isGood();
    send(read + rest).returns(TWO_BLOCKS);
    assertThat(Files.readAllBytes(image)).isEqualTo(hex("00".repeat(0x7FE * 512) + TWO_BLOCKS));
  }

  @Test
  void aLengthOfZeroMeans256BlocksOnlyInSixByteCommands() {
    assertThat(send("08 000000 00 00").data()).hasSize(256 * 512);
    send("28 00 00000000 00 0000 00").returns("");
  }

  @ParameterizedTest
  @CsvSource({
    "2F, 00000005 00 0002 00",
    "AF, 00000005 00000002 00 00",
    "8F, 0000000000000005 00000002 00 00"
  })
  void verifyComparesAsBytchkSays(String opcode, String range) {
    send("2A 00 00000005 00 0002 00", TWO_BLOCKS).isGood();
    send(opcode + "00" + range).returns("");
    send(opcode + "02" + range, TWO_BLOCKS).isGood();
    send(opcode + "02" + range, "A1".repeat(1024))
        .hasSense("F0 00 0E 00000200 0A 00000000 1D 00 00 000000");
    send(opcode + "06" + range, "A1".repeat(512)).endsWith("0E/1D/00");
    send("2A 00 00000006 00 0001 00", "A1".repeat(512)).isGood();
    send(opcode + "06" + range, "A1".repeat(512)).isGood();
  }

  @Test
  void synchronizeCacheTakesZeroForTheWholeMedium() {
    send("35 00 00000000 00 0000 00").isGood();
    send("91 02 0000000000000000 00000800 00 00").isGood();
  }

  @Test
  void aShortBufferIsAnOverrunAndWritesNothing() {
    send("2A 00 00000000 00 0002 00", "FF".repeat(1023)).endsWith("OVERRUN");
    submit(nexus, new Exchange(0, READ_FIRST_BLOCK, "", 511)).endsWith("OVERRUN");
    send(READ_FIRST_BLOCK).returns("00".repeat(512));
  }

  @Test
  void aStoppedUnitAsksToBeStarted() {
    send("1B 00 00 00 00 00").isGood();
    send(TEST_UNIT_READY).endsWith("02/04/02");
    send(READ_FIRST_BLOCK).endsWith("02/04/02");
    send("04 00 00 00 00 00").endsWith("02/04/02");
    send("1B 01 00 00 01 00").isGood();
    send(TEST_UNIT_READY).isGood();
  }

  @Test
  void aReadOnlyDriveIsWriteProtected() throws IOException {
    writeFirstBlock("5A");
    restart(true, Duration.ZERO);
    send("2A 00 00000000 00 0001 00", "FF".repeat(512)).endsWith("07/27/00");
    send("04 00 00 00 00 00").endsWith("07/27/00");
    send("07 00 00 00 00 00", "00000004 00000001").endsWith("07/27/00");
    send("1A 08 08 00 04 00").returns("17 00 90 00");
    send(READ_FIRST_BLOCK).returns("5A".repeat(512));
  }

  @Test
  void aDriveBeyondTwoTebibytesNeedsTheLongForms() throws IOException {
    image = folder.resolve("large.img");
    Drive.create(image, new DriveSpec("generic", 3L << 40, 512, 0, 4, 1));
    restart();
    send(READ_CAPACITY).returns("FFFFFFFF 00000200");
    send("9E 10 0000000000000000 0000000C 00 00").returns("000000017FFFFFFF 00000200");
    send("1A 00 01 00 0C 00").returns("17 00 10 08 FFFFFFFF 00000200");
    send("8A 00 0000000100000000 00000002 00 00", TWO_BLOCKS).isGood();
    send("88 00 0000000100000000 00000002 00 00").returns(TWO_BLOCKS);
    send(READ_FIRST_BLOCK).returns("00".repeat(512));
  }
}
