package dev.platter.drive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ModelsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "heads = 0           | line 3, heads: must be a number from 1 to 255",
        "haeds = 2           | line 3, haeds: no such key",
        "long-list = 'yes'   | line 3, long-list: must be true or false",
        "fast-format = maybe | line 3, fast-format: not valid TOML",
        "zones = []          | line 3, zones: must be a list",
        "NAME = 'again'      | line 3, NAME: given twice",
        "presets = [1024]    | line 3, presets:",
        "[rules]             | line 3, rules: every key belongs under"
      })
  void aMistakeIsReportedWithItsLineAndKey(String line, String message) throws IOException {
    Path file = folder.resolve("mine.toml");
    Files.writeString(file, "[assumed]\nname = 'mine'\n" + line + "\nrpm = 5400\n");
    assertThatThrownBy(() -> Models.load(file.toString())).hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aPrintedModelLoadsAsWindowsSavesIt(String encoding) throws IOException {
    String text = "\uFEFF" + Models.load("hgst-7k4000").source().replace("\n", "\r\n");
    Path file = Files.writeString(folder.resolve("mine.toml"), text, Charset.forName(encoding));
    assertThat(Models.load(file.toString()).text(Rule.PRODUCT)).isEqualTo("HUS724040ALS640");
  }
}
