package dev.platter.scsi.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.defect.Flaw;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.ModelFixture;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * The commands that openSeaChest b961e9f sent from a guest for each of its options, in order, and
 * what it needs of their answers.
 */
class OpenSeaChestTest extends ModelFixture {
  private static final String READ_CAPACITY = "9e 10 0000000000000000 00000020 00 00";
  private static final String READ_DESCRIPTOR = "5a 10 00 00 000000 0018 00";
  private static final String SELECT_DESCRIPTOR = "55 00 0000000000 0018 00";
  private static final String REQUEST_SENSE = "03 000000 fc 00";
  private static final String DATA = "5a".repeat(512);

  @Test
  void formatUnitConvertsFrom520Bytes() throws Exception {
    create(new DriveSpec("generic", 1 << 20, 520, 0, 8, 1));
    discover();
    askForFastFormat();
    select("ffffffffffffffff", 512);
    good("04 10 0000 00 00", "00020000");
    awaitProgress();
    assertThat(capacity()).isEqualTo("7ff 512 0");
  }

  @Test
  void showFormatStatusLogNeedsThePagesHeaderAsSbcHasIt() throws Exception {
    formatUnitConvertsFrom520Bytes();
    String page = good("4d 00 48 00 00 0000 0133 00", "");
    assertThat(page).as("DS, and page 08h").startsWith("8800");
    assertThat(page.substring(8))
        .as("the list that the format was sent")
        .startsWith("0000030400020000");
  }

  @Test
  void fastFormatConverts512eTo4Kn() throws Exception {
    create512e("generic", 0);
    discover();
    askForFastFormat();
    select("ffffffffffffffff", 4096);
    good("04 00 0000 01 00", "");
    assertThat(capacity()).isEqualTo("ff 4096 0");
  }

  @Test
  void setSectorSizeConverts4KnBackTo512e() throws Exception {
    fastFormatConverts512eTo4Kn();
    discover();
    askForFastFormat();
    good("2a 00 00000000 00 0001 00", "00".repeat(4096));
    good("2a 00 000000ff 00 0001 00", "00".repeat(4096));
    askForFastFormat();
    select("ffffffffffffffff", 512);
    good("04 10 0000 01 00", "00020000");
    awaitProgress();
    assertThat(capacity()).isEqualTo("7ff 512 3");
  }

  @Test
  void setMaxLbaClipsAndRestoreMaxLbaUndoesThat() throws Exception {
    create("generic");
    discover();
    select("00000000000003e8", 512);
    assertThat(capacity()).isEqualTo("3e7 512 0");
    select("ffffffffffffffff", 512);
    assertThat(capacity()).isEqualTo("7ff 512 0");
  }

  @Test
  void showSupportedFormatsFindsTheSizesInPageB4() throws Exception {
    create("generic");
    discover();
    assertThat(good("12 00 00 0060 00", "").substring(10, 12))
        .as("3PC and PROTECT")
        .isEqualTo("09");
    good("12 01 86 0060 00", "");
    assertThat(good("12 01 00 0060 00", "").substring(8)).contains("b4");
    String page = good("12 01 b4 0060 00", "");
    assertThat(good("12 01 b4 005c 00", "")).isEqualTo(page);
    assertThat(
            IntStream.iterate(8, at -> at < page.length(), at -> at + 16)
                .map(at -> HexFormat.fromHexDigits(page, at, at + 8)))
        .contains(512, 520, 524, 528, 4096, 4160, 4224);
    askForFastFormat();
  }

  @Test
  void dstAndCleanFindsTheBlockInTheLogAndWritesItsPhysicalBlock() throws Exception {
    create512e("generic", 0);
    damage(Flaw.Kind.UNREADABLE, 0x10);
    discover();
    assertThat(good("5a 08 01 00 000000 0014 00", "").substring(20, 22))
        .as("AWRE, ARRE")
        .isEqualTo("c0");
    assertThat(shortSelfTest())
        .as("failed in a segment")
        .startsWith("2703")
        .contains("0000000000000010031100");
    assertThat(good("4d 00 50 00 00 0001 0194 00", "").substring(24, 40))
        .isEqualTo("0000000000000010");
    assertThat(send("28 00 00000010 00 0008 00").outcome()).isEqualTo("03/11/00");
    good("2a 00 00000010 00 0008 00", "00".repeat(4096));
    good("35 00 00000000 00 0000 00", "");
    good("2f 00 00000010 00 0008 00", "");
    good("2f 00 00000000 00 0800 00", "");
    assertThat(shortSelfTest()).as("passed").startsWith("2000");
    assertThat(grownList()).isEqualTo("00000010");
  }

  @Test
  void writeSameWipesTheDiskWithOneCommand() throws Exception {
    create(new DriveSpec("generic", 64 << 20, 512, 0, 8, 1));
    write(0, DATA);
    write(0x1ffff, DATA);
    discover();
    assertThat(good("a3 0c 01 93 0000 00000108 00 00", "")).startsWith("0003");
    String limits = good("12 01 b0 0040 00", "");
    assertThat(limits.substring(8, 10)).as("WSNZ").isEqualTo("00");
    assertThat(HexFormat.fromHexDigitsToLong(limits, 72, 88)).isGreaterThanOrEqualTo(0x20000);
    good("41 00 00000000 00 0000 00", "00".repeat(512));
    assertThat(read(0, 1).data() + read(0x1ffff, 1).data()).isEqualTo("00".repeat(1024));
  }

  @Test
  void spinDownEntersStandbyWhichCheckPowerModeSees() throws Exception {
    create("generic");
    good("1b 00 00 00 30 00", "");
    good(TEST_UNIT_READY, "");
    good("12 00 00 0060 00", "");
    assertThat(good(REQUEST_SENSE, "").substring(24, 28)).isEqualTo("5e04");
  }

  /** What it sends before most options. */
  private void discover() {
    for (String cdb :
        List.of(
            TEST_UNIT_READY,
            "12 00 00 0060 00",
            "a0 00 00 000000 00000010 00 00",
            "12 01 00 0060 00",
            "12 01 80 0018 00",
            "12 01 83 0060 00",
            "12 01 b1 0040 00",
            READ_CAPACITY)) {
      good(cdb, "");
    }
    assertThat(send("a1 08 0e 00 01 000000 a0 ec 00 00").outcome())
        .as("not ATA")
        .isEqualTo("05/20/00");
    good(TEST_UNIT_READY, "");
  }

  /** It looks for FFMT in the usage map of FORMAT UNIT. */
  private void askForFastFormat() {
    assertThat(good("a3 0c 01 04 0000 00000108 00 00", "")).matches("0003000604......03..");
  }

  private void select(String blocks, int blockSize) {
    assertThat(good(READ_DESCRIPTOR, ""))
        .as("a header and a long descriptor")
        .matches("0016....01000010.{32}");
    good(SELECT_DESCRIPTOR, "00000000 01000010 %s 00000000 %08x".formatted(blocks, blockSize));
    assertThat(good(READ_DESCRIPTOR, "")).endsWith("%08x".formatted(blockSize));
  }

  private void awaitProgress() {
    while (good(REQUEST_SENSE, "").startsWith("0404", 24)) {
      Thread.onSpinWait();
    }
  }

  /** The newest entry of the log afterwards. */
  private String shortSelfTest() {
    good("4d 00 50 00 00 0000 0194 00", "");
    good(REQUEST_SENSE, "");
    good("1d 20 00 0000 00", "");
    return good("4d 00 50 00 00 0000 0194 00", "").substring(16, 48);
  }

  /** The last LBA in hex, the block size, and the exponent of the physical block. */
  private String capacity() {
    String data = good(READ_CAPACITY, "");
    return "%x %d %s"
        .formatted(
            HexFormat.fromHexDigitsToLong(data, 0, 16),
            HexFormat.fromHexDigits(data, 16, 24),
            data.charAt(27));
  }
}
