package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs a command of the manual as a reader would, and holds output to what the page shows. */
final class ManualExample {
  private ManualExample() {}

  /** Returns standard output. The command must succeed. */
  static String run(Path folder, String line, String... args) throws Exception {
    // The system's own programs first, since a version manager's wrappers are slow in a guest.
    String path = Path.of("scripts").toAbsolutePath() + ":/usr/bin:" + System.getenv("PATH");
    return new Workbench(folder, Map.of("PATH", path))
        .run("/bin/sh", Stream.concat(Stream.of("-c", line), Arrays.stream(args)).toList())
        .out();
  }

  /** In what is shown, three dots stand for anything. */
  static void compare(String command, String shown, String output) {
    String pattern =
        Arrays.stream(tidy(shown).split("\\.\\.\\.", -1))
            .map(Pattern::quote)
            .collect(Collectors.joining(".*", "(?s)", ""));
    assertThat(tidy(output)).as(command).matches(pattern);
  }

  private static String tidy(String text) {
    return text.lines()
        .map(String::stripTrailing)
        .filter(line -> !line.isEmpty())
        .collect(Collectors.joining("\n"));
  }
}
