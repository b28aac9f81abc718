package dev.platter.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.platter.Scratch;
import dev.platter.Shell;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.Maintenance;
import dev.platter.drive.format.FormatTime;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Lazy and zoned drives as format version 4 stored them, after SIGTERM and after a kill. Each has
 * the pattern 5Ah. Bytes of 11h were flushed, and those of 22h and the zeros after them were not.
 */
class MigrationTest {
  /** For each 64 KiB: the fill of its first three pages, and after a colon any write pointer. */
  private static final Map<String, String> CONTENT =
      Map.of(
          "lazy", "11005a 000000 22005a 000000 5a5a5a",
          "zoned", "11005a 110022:a0 225a5a:108 115a5a:full 5a5a5a:200");

  @TempDir Path folder;
  private Path image;

  static Stream<String> drives() {
    return Stream.of("lazy", "zoned", "lazy-zoned")
        .flatMap(kind -> Stream.of(kind + "-stopped", kind + "-killed"));
  }

  @ParameterizedTest
  @MethodSource("drives")
  void everyWriteIsThereHoweverTheDriveIsOpened(String name) throws Exception {
    unpack(name);
    String stored = fingerprint();
    DriveOptions snapshot =
        new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, false, true);

    assertThat(List.of(content(DriveOptions.atRest(true)), content(snapshot)))
        .containsOnly(whole(name));
    Maintenance.copy(image, folder.resolve("copy.img"), null);
    assertThat(fingerprint()).isEqualTo(stored);

    assertThat(List.of(content(), content())).containsOnly(whole(name));
    assertThat(stateFile("version")).hasContent("5");
    assertThat(stateFile("").toFile().list())
        .doesNotContain("written.bin", "unsynced.bin", "zones.bin");
    image = folder.resolve("copy.img");
    assertThat(content()).isEqualTo(whole(name));
  }

  @ParameterizedTest
  @CsvSource({
    "lazy-killed, 11005a 000000 5a5a5a 000000 5a5a5a",
    "zoned-killed, 11005a 110022:a0 5a5a5a:100 115a5a:full 5a5a5a:200",
    "lazy-zoned-killed, 11005a 110022:a0 5a5a5a:100 115a5a:full 5a5a5a:200"
  })
  void whatACrashOfTheHostLostIsThePatternAgain(String name, String content) throws Exception {
    unpack(name);
    Shell.run("fallocate --punch-hole --offset 128k --length 64k $1", image);

    assertThat(content()).isEqualTo(content);
  }

  @Test
  void withinTheSameBootADiscardThatWasNotFlushedIsKept() throws Exception {
    unpack("lazy-killed");
    takeThisBoot("unsynced.bin");
    Shell.run("fallocate --punch-hole --offset 128k --length 64k $1", image);

    assertThat(content()).isEqualTo("11005a 000000 000000 000000 5a5a5a");
  }

  @Test
  void withinTheSameBootSoIsAWriteOfThePatternToAZone() throws Exception {
    unpack("zoned-killed");
    takeThisBoot("zones.bin");
    Shell.run("head -c 4096 /dev/zero | tr '\\0' Z | dd of=$1 bs=4k seek=32 conv=notrunc", image);

    assertThat(content()).contains(" 5a5a5a:108 ");
  }

  @ParameterizedTest
  @MethodSource("drives")
  void aResizeThatWasCutShortIsUndone(String name) throws Exception {
    unpack(name);
    Shell.run("touch $1; truncate -s 8M $2", stateFile("resizing"), image);
    if (name.startsWith("lazy")) {
      Shell.run("truncate -s 129 $1", stateFile("written.bin"));
    }

    assertThat(content()).isEqualTo(whole(name));
    assertThat(image).hasSize(320 << 10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"lazy-killed", "lazy-zoned-killed"})
  void theHostMayCrashAtAnyCall(String name) throws Exception {
    boolean killed = true;
    for (int call = 1; killed; call++) {
      unpack(name);
      killed = crashesWhileOpening(call, () -> assertThat(content()).isEqualTo(whole(name)));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4})
  void soMayItUnderAPlainDriveOfAnyVersion(int version) throws Exception {
    image = folder.resolve("disk.img");
    boolean killed = true;
    for (int call = 1; killed; call++) {
      Shell.run(
          "rm -rf $1/*; tar xf src/test/resources/dev/platter/drive/store/version-$2.tar.gz -C $1",
          folder,
          version);
      DriveSummary before = DriveSummary.of(image);
      killed =
          crashesWhileOpening(
              call,
              () -> {
                assertThat(DriveSummary.of(image)).isEqualTo(before);
                Drive.open(image, DriveOptions.atRest(false)).close();
                assertThat(DriveSummary.of(image)).isEqualTo(before);
              });
    }
  }

  /** False if the opening has fewer calls. */
  private boolean crashesWhileOpening(int call, Bench.Action check) throws Exception {
    try (SimulatedHost host = new SimulatedHost()) {
      host.killAt(call);
      host.setFaulting(true);
      try {
        Drive.open(image, DriveOptions.atRest(false)).close();
      } catch (IOException e) {
        assertThat(host.hasKilled()).as(e.toString()).isTrue();
      }
      boolean killed = host.hasKilled();
      host.setFaulting(false);
      host.crash(new Random(call), call % 3 / 2.0);
      assertThatCode(check::run).as("after call %d", call).doesNotThrowAnyException();
      return killed;
    }
  }

  private void unpack(String name) throws Exception {
    image = folder.resolve(name + ".img");
    Shell.run(
        "rm -rf $1/*; tar xf src/test/resources/dev/platter/drive/store/version-4-media.tar.xz -C $1 $2 $2.platter",
        folder,
        image.getFileName());
  }

  private void takeThisBoot(String file) throws Exception {
    Shell.run("dd if=/proc/sys/kernel/random/boot_id of=$1 conv=notrunc", stateFile(file));
  }

  private Path stateFile(String name) {
    return Path.of(image + ".platter", name);
  }

  private String fingerprint() throws Exception {
    return Shell.run("cksum $1 $1.platter/*", image);
  }

  private static String whole(String name) {
    return CONTENT.get(name.contains("zoned") ? "zoned" : "lazy");
  }

  private String content() throws IOException {
    return content(DriveOptions.atRest(false));
  }

  private String content(DriveOptions options) throws IOException {
    try (Drive drive = Drive.open(image, options)) {
      Nexus nexus = new Target(drive).connect();
      Scratch.send(nexus, "00", "").endsWith("06/29/01");
      List<String> parts = new ArrayList<>();
      for (int start = 0; start < 640; start += 128) {
        StringBuilder part = new StringBuilder();
        for (int lba = start; lba < start + 24; lba += 8) {
          byte[] data = Scratch.send(nexus, "28 00 %08x 00 0008".formatted(lba), "").data();
          assertThat(data).containsOnly(data[0]);
          part.append(HexFormat.of().toHexDigits(data[0]));
        }
        if (drive.zones() != null && start > 0) {
          ByteBuffer zone =
              ByteBuffer.wrap(
                  Scratch.send(nexus, "95 00 %016x 00000080 80".formatted(start), "").data());
          part.append(":")
              .append((zone.get(65) & 0xF0) == 0xE0 ? "full" : Long.toHexString(zone.getLong(88)));
        }
        parts.add(part.toString());
      }
      return String.join(" ", parts);
    }
  }
}
