package dev.platter;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a newcomer needs of the manual, as far as a program can tell. */
class ManualTest {
  static Stream<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
          Stream.of(Path.of("README.md"), Path.of("CONTRIBUTING.md")),
          docs.filter(file -> file.toString().endsWith(".md")))
          .toList()
          .stream();
    }
  }

  /** In prose the name follows in brackets. In an example it is somewhere on the line. */
  @ParameterizedTest
  @MethodSource("pages")
  void aSenseCodeHasItsNameWhereItFirstAppears(Path page) throws IOException {
    Set<String> seen = new HashSet<>();
    Matcher code =
        Pattern.compile("\\b0\\p{XDigit}/\\p{XDigit}{2}/\\p{XDigit}{2}\\b")
            .matcher(Files.readString(page));
    while (code.find()) {
      if (seen.add(code.group())) {
        assertThat(Files.readString(page).substring(code.end()))
            .as(code.group())
            .matches("(?s)([`*]*\\s\\(|[^\\n]*(# |// |: ))[a-zA-Z].*");
      }
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsSomewhere(Path page) throws IOException {
    Matcher link = Pattern.compile("]\\(([^)#]*)(?:#([^)]*))?\\)").matcher(Files.readString(page));
    while (link.find()) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      assertThat(target).exists();
      if (link.group(2) != null) {
        assertThat(Files.readAllLines(target))
            .filteredOn(line -> line.startsWith("#"))
            .map(
                heading ->
                    heading
                        .toLowerCase(Locale.ROOT)
                        .replaceAll("^#+ |[^\\w -]", "")
                        .replace(' ', '-'))
            .contains(link.group(2));
      }
    }
  }
}
