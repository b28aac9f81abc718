package dev.platter.scsi.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.drive.defect.Flaw;
import dev.platter.scsi.ModelFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A change of the block size, on a drive that has a pattern or defects. */
class ConversionTest extends ModelFixture {
  private static final String CERTIFY = "00800000";
  private static final String DO_NOT_CERTIFY = "00a00000";

  @ParameterizedTest
  @CsvSource({
    "--lazy-fill, 04 10, 00880000 00010003 616263",
    "--lazy-fill, 48 01 0000000000 0007, 01000003 616263",
    "--zone-size=64k, 04 10, 00880000 00010003 616263",
    "--zone-size=64k, 48 01 0000000000 0007, 01000003 616263"
  })
  void aPatternGivesWay(String option, String cdb, String list) throws IOException {
    createFrom("--size=1M", option);
    good(cdb, list);
    assertThat(read(2047, 1).data()).startsWith("616263616263");

    convert(4096, "04 10", "00880000 00010001 5a");
    restart(Duration.ZERO);
    assertThat(good("25", "")).isEqualTo(hex("000000ff 00001000"));
    assertThat(read(255, 1).data()).isEqualTo("5a".repeat(4096));

    convert(512, "04", "");
    assertThat(read(2047, 1).data()).isEqualTo("00".repeat(512));
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 528, 4096})
  void aDefectStaysOnItsFlaw(int blockSize) throws Exception {
    createFrom("--size=8M", "--block-size=520", "--primary-defects=0");
    damage(Flaw.Kind.UNREADABLE, 5003);
    good("07", "00000004 0000138b");

    convert(blockSize, "04 10", DO_NOT_CERTIFY);
    verifyAll();
    convert(520, "04 10", DO_NOT_CERTIFY);

    verifyAll();
    assertThat(grownList()).isEqualTo("0000138b");
  }

  @Test
  void aWornDriveNeedsNoMoreSparesForIt() throws Exception {
    Path report =
        Files.writeString(
            folder.resolve("report.txt"),
            """
        Vendor: SEAGATE
        Product: ST4000NM0023
        User Capacity: 4,000,787,030,016 bytes [4.00 TB]
        Logical block size: 512 bytes
        Elements in grown defect list: 2000
        """);
    createFrom("--like=" + report);
    String before = good("37 00 0d 00000000 ffff", "");
    for (int blockSize : new int[] {520, 512, 528, 520, 512}) {
      convert(blockSize, "04 10", "00900000");
      assertThat(drive.defects().grownCount()).isEqualTo(2000);
    }
    assertThat(good("37 00 0d 00000000 ffff", "")).isEqualTo(before);
  }

  /** SBC-4, 6.2.7. The list is read with the old block size, and holds under every later one. */
  @ParameterizedTest
  @CsvSource({"4096, 512", "512, 4096", "528, 512"})
  void noBlockLiesOnAListedTrack(int first, int second) throws Exception {
    createFrom("--size=4M", "--block-size=" + first, "--spares=8192");
    convert(second, "04 15", "00a00008 000000 01 ffffffff");
    assertThat(tracksInUse()).contains("00000000", "00000002").doesNotContain("00000001");
    convert(first, "04 10", CERTIFY);
    assertThat(tracksInUse()).contains("00000000", "00000002").doesNotContain("00000001");
  }

  private void createFrom(String... options) throws IOException {
    image = folder.resolve("disk.img");
    Drives.create(image, String.join(" ", options));
    restart(Duration.ZERO);
  }

  private void convert(int blockSize, String format, String list) {
    good("15 10 0000 0c", "00000008 ffffffff %08x".formatted(blockSize));
    good(format, list);
    assertThat(awaitFormat().outcome()).isEqualTo(GOOD);
  }

  private int blocks() {
    return HexFormat.fromHexDigits(good("25", ""), 0, 8) + 1;
  }

  private void verifyAll() {
    good("2f 00 00000000 00 %04x".formatted(blocks()), "");
  }

  /** The cylinder and head of each block, by the Translate Address page. */
  private Set<String> tracksInUse() {
    Set<String> tracks = new HashSet<>();
    for (int lba = blocks() - 1; lba >= 0; lba--) {
      good("1d 10 00 000e", "4000000a 00 05 %08x 00000000".formatted(lba));
      tracks.add(good("1c 01 40 00ff", "").substring(12, 20));
    }
    return tracks;
  }
}
