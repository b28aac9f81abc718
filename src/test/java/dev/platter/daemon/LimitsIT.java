package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Input past a limit is refused in one line, under a heap of 128 MiB. */
@Timeout(120)
class LimitsIT {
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
    builder.environment().put("JAVA_TOOL_OPTIONS", "-Xmx128m");
    Process process = builder.start();
    assertThat(process.errorReader().lines().filter(line -> !line.startsWith("Picked up")))
        .singleElement()
        .asString()
        .contains(message);
    assertThat(process.waitFor()).isIn(1, 2);
  }
}
