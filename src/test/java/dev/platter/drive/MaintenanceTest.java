package dev.platter.drive;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.state.DriveSpec;
import dev.platter.input.Sizes;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ModelFixture;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code copy}, {@code create --adopt} and {@code resize}. */
class MaintenanceTest extends ModelFixture {
  private static final String A = "a1".repeat(512);

  @Test
  void aCopyIsSparseAndRemembersAllThatTheDriveDid() throws Exception {
    create(new DriveSpec("generic", 1L << 40, 512, 3, 8, 1, 1, false));
    write(1 << 30, A);
    good("07 00 00 00 00 00", "00000004 00000007");
    damage(Flaw.Kind.UNREADABLE, 9);
    Path copy = folder.resolve("copy.img");
    platter("copy", image, copy).failsInOneLine(1, "locked");
    close();
    platter("copy", image, copy).succeeds();
    platter("copy", image, copy).failsInOneLine(1, "already exists");
    platter("copy", image, image).failsInOneLine(1, "own image");
    platter("copy", image, folder.resolve("twin.img"), "--new-serial").succeeds();

    assertThat(DriveSummary.of(copy)).isEqualTo(DriveSummary.of(image));
    assertThat(DriveSummary.of(folder.resolve("twin.img")).serial())
        .isNotEqualTo(DriveSummary.of(image).serial());
    assertThat(Integer.parseInt(Shell.run("du -sk \"$1\" | cut -f1", folder))).isLessThan(16 << 10);
    image = copy;
    restart(Duration.ZERO);
    assertThat(read(1 << 30, 1).data()).isEqualTo(A);
    assertThat(read(9, 1).outcome()).isEqualTo("03/11/00");
    assertThat(grownList()).isEqualTo("00000007");
  }

  @Test
  void aRawImageIsAdoptedWithAModelAndABlockSize() throws IOException {
    image =
        Files.write(
            folder.resolve("raw"), Exchange.hex("00".repeat(4096) + "5a".repeat(4096 + 10)));
    platter("create", image, "--adopt", "--size", "1M").failsInOneLine(2, "platter resize");
    assertThat(
            platter("create", image, "--adopt", "--block-size", "4k", "--protection", "1")
                .succeeds())
        .contains("2 blocks of 4096", "last 10 bytes");
    platter("create", image, "--adopt").failsInOneLine(1, "is a drive already");
    platter("create", folder.resolve("none"), "--adopt").failsInOneLine(1, "is not a file");
    restart(Duration.ZERO);
    assertThat(good("25", "")).isEqualTo(hex("00000001 00001000"));
    assertThat(read(1, 1).data()).isEqualTo("5a".repeat(4096));
  }

  @ParameterizedTest
  @CsvSource({"1, 100G", "2, +1M", "3, +512", "4, 8M", "5, 3M", "6, 40M"})
  void eachDefectStaysWithItsBlock(int seed, String size) throws Exception {
    Random random = new Random(seed);
    create(new DriveSpec("generic", 16 << 20, 512, 20, 64, seed, seed % 2, false));
    write(5, A);
    List<Integer> blocks = random.ints(12, 10, 32768).boxed().toList();
    // Some blocks are moved twice, and some get a flaw in their spare.
    for (int step = 0; step < 40; step++) {
      int lba = blocks.get(random.nextInt(blocks.size()));
      if (random.nextBoolean()) {
        damage(Flaw.Kind.UNREADABLE, lba);
      } else {
        good("07 00 00 00 00 00", "00000004 %08x".formatted(lba));
      }
    }
    Map<Integer, String> outcomes = new HashMap<>();
    blocks.forEach(lba -> outcomes.put(lba, read(lba, 1).outcome()));
    List<Long> grown = listed("08");
    List<Long> primary = listed("10");
    int flaws = drive.summary().flaws();
    close();

    platter("resize", image, size, "--shrink").succeeds();
    restart(Duration.ZERO);
    long count = drive.capacity().blocks();
    assertThat(count * 512)
        .isEqualTo(Files.size(image))
        .isEqualTo(
            size.startsWith("+") ? (16 << 20) + Sizes.parse(size.substring(1)) : Sizes.parse(size));
    assertThat(read(5, 1).data()).isEqualTo(A);
    assertThat(write((int) count - 1, A).outcome()).isEqualTo(GOOD);
    outcomes.forEach(
        (lba, outcome) ->
            assertThat(read(lba, 1).outcome()).isEqualTo(lba < count ? outcome : "05/21/00"));
    assertThat(listed("08")).isEqualTo(grown.stream().filter(lba -> lba < count).toList());
    assertThat(listed("10")).isEqualTo(primary.stream().filter(lba -> lba < count).toList());
    assertThat(drive.summary().flaws()).isBetween(count > 32768 ? flaws : 0, flaws);
  }

  @Test
  void aDefectThatHoldsNoBlockNeverTakesASpareByAResize() throws Exception {
    create(new DriveSpec("generic", 1 << 20, 512, 0, 1, 1));
    Geometry geometry = drive.state().geometry(drive.model());
    int cylinder = geometry.userCylinders() - 1;
    // The last sector before the spares, in the physical sector format.
    good(
        "04 15",
        "00 a0 0008 %06x %02x %08x"
            .formatted(cylinder, geometry.heads() - 1, geometry.sectorsPerTrack(cylinder) - 1));
    damage(Flaw.Kind.UNREADABLE, 9);
    assertThat(write(9, A).outcome()).isEqualTo(GOOD);
    close();

    assertThat(platter("resize", image, "+512").succeeds()).contains("Dropped 1 defect");
    restart(Duration.ZERO);
    assertThat(read(9, 1).data()).isEqualTo(A);
    assertThat(listed("08")).containsExactly(9L);
  }

  @Test
  void aResizeThatIsRefusedOrCutShortLosesNothing() throws Exception {
    create("generic");
    write(2047, A);
    close();
    platter("resize", image, "512k").failsInOneLine(2, "--shrink");
    platter("resize", image, "33T").failsInOneLine(2, "out of range");
    // As a kill leaves it after the image has grown.
    Shell.run("touch \"$1.platter/resizing\"; truncate -s 2M \"$1\"", image);
    assertThat(DriveSummary.of(image).blocks()).isEqualTo(2048);
    restart(Duration.ZERO);
    assertThat(read(2047, 1).data()).isEqualTo(A);
    assertThat(image).hasSize(1 << 20);
    assertThat(folder.resolve("disk.img.platter/resizing")).doesNotExist();
  }

  @Test
  void exportStreamsHolesAndALazyPattern() throws Exception {
    create(new DriveSpec("generic", 5 << 20, 520, 0, 8, 1, 0, true));
    for (String format : List.of("00 00 0000", "00 88 0000 00 01 0002 dead")) {
      good("04 18 00 00 00 00", format);
      good("2a 00 00001000 00 0001", "a1".repeat(520));
      ByteArrayOutputStream stream = new ByteArrayOutputStream();
      drive.export(stream, done -> {});
      Path file = folder.resolve(format);
      drive.export(file, done -> {});
      assertThat(file).hasSize(10082 * 520).hasBinaryContent(stream.toByteArray());
    }
  }

  private List<Long> listed(String list) {
    String entries = good("37 00 " + list + " 00000000 ffff", "").substring(8);
    return IntStream.range(0, entries.length() / 8)
        .mapToObj(i -> Long.parseLong(entries, 8 * i, 8 * i + 8, 16))
        .toList();
  }
}
