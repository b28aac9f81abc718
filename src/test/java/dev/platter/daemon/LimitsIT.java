package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Under a heap of 128 MiB, what is within the limits works, and input past one is refused in a
 * line.
 */
@Timeout(120)
class LimitsIT {
  private static final Map<String, String> SMALL_HEAP = Map.of("JAVA_TOOL_OPTIONS", "-Xmx128m");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "models FILE, #, 100000, over 64 KiB",
    "models FILE, a=[, 20000, line 1",
    "models FILE, a., 30000, line 1",
    "serve IMAGE --socket-path SOCKET --faults FILE, [[rule]]\\nhold=true\\n, 2000, at most 1024",
    "serve IMAGE --socket-path SOCKET --faults FILE, #, 300000, over 256 KiB",
    "defect add IMAGE --from FILE, 1-999999999999\\n, 1, more than 65536",
    "defect add IMAGE --from FILE, x\\n, 2000000, line 1",
    "defect add IMAGE --from FILE, 1\\n, 3000000, over 4096 KiB",
    "info IMAGE, '{\"grown\":[{}', 1, state.json is damaged",
    "info IMAGE, [, 1000000, state.json is damaged",
    "info IMAGE, '{},', 5000000, state.json is damaged",
    "info IMAGE, x, 17000000, too large"
  })
  void isRefused(String command, String piece, int repeats, String message) throws Exception {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 0, 8, 1));
    Path file = folder.resolve(command.contains("FILE") ? "typed" : "disk.img.platter/state.json");
    Files.writeString(
        file,
        (piece.equals("{},") ? "{\"grown\":[" : "") + piece.replace("\\n", "\n").repeat(repeats));
    Map<String, Path> names = Map.of("FILE", file, "IMAGE", image, "SOCKET", folder.resolve("s"));
    List<String> words = new ArrayList<>(List.of(DaemonProcess.LAUNCHER));
    Arrays.stream(command.split(" "))
        .forEach(word -> words.add(names.containsKey(word) ? names.get(word).toString() : word));
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().putAll(SMALL_HEAP);
    Process process = builder.start();
    assertThat(process.errorReader().lines().filter(line -> !line.startsWith("Picked up")))
        .singleElement()
        .asString()
        .contains(message);
    assertThat(process.waitFor()).isIn(1, 2);
  }

  @Test
  void eightyLazyDrivesFit() throws Exception {
    List<String> words = new ArrayList<>(List.of(DaemonProcess.LAUNCHER, "serve"));
    for (int number = 0; number < 80; number++) {
      Path image = folder.resolve(number + ".img");
      Drives.createFilled(image, "--size=1T --lazy-fill");
      words.add(image.toString());
    }
    try (DaemonProcess wire = new DaemonProcess(folder, SMALL_HEAP, words.toArray(String[]::new))) {
      for (int number = 0; number < 80; number++) {
        wire.select(number);
        assertThat(List.of(wire.write(1, 1, 0, false), wire.read(0, 2)))
            .containsOnly(DaemonProcess.GOOD);
        assertThat(wire.received(1024)).startsWith(0x5a).endsWith(0);
      }
    }
  }

  @Test
  void aMillionZonesCanBeReset() throws Exception {
    Path image = folder.resolve("disk.img");
    Drives.create(image, "--size=64G --zone-size=64k --conventional-zones=0 --max-open-zones=0");
    try (DaemonProcess wire = DaemonProcess.serve(image, SMALL_HEAP)) {

      for (long zone = 0; zone < 1 << 20; zone += 1 << 15) {
        assertThat(wire.send("94 02 %016x 0000 8000 00".formatted(128 * zone)))
            .isEqualTo(DaemonProcess.GOOD);
      }
      assertThat(zonesThatAreFull(wire)).isEqualTo(1 << 20);
      assertThat(wire.send("94 04 0000000000000000 0000 0000 01")).isEqualTo(DaemonProcess.GOOD);
      assertThat(zonesThatAreFull(wire)).isZero();
    }
  }

  private static int zonesThatAreFull(DaemonProcess wire) {
    assertThat(wire.send("95 00 0000000000000000 00000040 05", new byte[0], 64))
        .isEqualTo(DaemonProcess.GOOD);
    return ByteBuffer.wrap(wire.received(64)).getInt(0) / 64;
  }
}
