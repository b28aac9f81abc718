package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each recipe of docs/recipes.md, and holds its output to what the page shows. */
@Timeout(300)
class RecipesIT {
  @TempDir Path folder;

  static Stream<Arguments> recipes() throws IOException {
    return Pattern.compile("(?s)\n## ([^\n]*)\n.*?```sh\n(.*?)```\n\n(?:```text\n(.*?)```)?")
        .matcher(Files.readString(Path.of("docs/recipes.md")))
        .results()
        .map(recipe -> Arguments.of(recipe.group(1), recipe.group(2), recipe.group(3)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("recipes")
  void printsWhatThePageShows(String title, String command, String shown) throws Exception {
    assertThat(command).containsPattern("(?m)^platter run ");
    new Workbench(folder).run("vm-images/build", List.of());
    ManualExample.compare(title, shown, ManualExample.run(folder, "exec 2>&1\n" + command));
    assertThat(folder.toFile().list((parent, name) -> name.contains(".img"))).isEmpty();
  }
}
