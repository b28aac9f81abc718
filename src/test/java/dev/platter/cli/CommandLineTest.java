package dev.platter.cli;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands that end by themselves. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CommandLineTest {
  private Path image;
  private Path socket;

  @BeforeEach
  void choosePaths(@TempDir Path folder) {
    image = folder.resolve("disk.img");
    socket = folder.resolve("disk.sock");
  }

  @Test
  void infoShowsWhatCreateWasAskedFor() throws IOException {
    platter("create", image, "--size=1M", "--block-size=520", "--primary-defects=3", "--spares=5")
        .succeeds();
    assertThat(platter("info", image).succeeds()).contains("2016 blocks of 520 bytes");
    JsonNode info = new ObjectMapper().readTree(platter("info", image, "--json").succeeds());
    assertThat(info.get("blocks").asLong()).isEqualTo(2016);
    assertThat(info.get("primaryDefects").asInt()).isEqualTo(3);
    assertThat(info.get("sparesLeft").asInt()).isEqualTo(5);
  }

  @ParameterizedTest
  @CsvSource({
    "4096, 4096",
    "1g, 1073741824",
    "1GiB, 1073741824",
    "1.5k, 1536",
    "500GB, 500000000000"
  })
  void sizesAreBinaryUnlessTheyEndInPlainB(String size, long bytes) throws IOException {
    platter("create", image, "--size", size).succeeds();
    assertThat(Files.size(image)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({
    "--size, big",
    "--size, 99E",
    "--size, 0",
    "--block-size, 513",
    "--model, nosuch",
    "--colour, red"
  })
  void aBadOptionIsWrongUsageAndCreatesNothing(String option, String value) {
    platter("create", image, option, value).failsInOneLine(2, "platter create --help");
    assertThat(image.getParent()).isEmptyDirectory();
  }

  @Test
  void otherWrongUsageIsOneLineToo() {
    platter("fault").failsInOneLine(2, "platter fault --help");
    platter("serve", image).failsInOneLine(2, "--socket-path");
    platter("serve", image, "--fd=9", "--socket-path", socket).failsInOneLine(2, "exactly one");
    platter("serve", image, "--format-time=soon").failsInOneLine(2, "90s");
    platter("run", image, "--size=1M").failsInOneLine(2, "temporary drive");
    platter("run", "--drive", "sise=1M").failsInOneLine(2, "size");
    platter("run", "--drive", "size").failsInOneLine(2, "size needs a value");
    platter("run", "--drive", "size=much").failsInOneLine(2, "'much' is not a size");
    platter("run", "--drive", "size=1M", "--size=1M")
        .failsInOneLine(2, "among the words of --drive");
    platter("run", "--socket-path", "s", image).failsInOneLine(2, "leave out either");
    platter("run", "--socket-path", "s", "--snapshot")
        .failsInOneLine(2, "--snapshot is for a daemon");
    platter("run", image, "--cpus=0").failsInOneLine(2, "--cpus");
  }

  @ParameterizedTest
  @ValueSource(strings = {"create", "serve", "info", "run"})
  void everyCommandHasHelp(String command) {
    assertThat(platter(command, "--help").succeeds()).contains("platter " + command, "IMAGE");
  }

  @Test
  void platterAloneAndHelpPrintHelp() {
    assertThat(platter().succeeds())
        .contains("Usage: platter", "create", "power-cut")
        .isEqualTo(platter("help").succeeds());
    assertThat(platter("help", "create").succeeds())
        .isEqualTo(platter("create", "--help").succeeds());
    assertThat(platter("help", "fault", "add").succeeds())
        .contains("platter fault add", "--opcode");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "crate disk.img            | no command 'crate'; did you mean 'create'?",
        "inof disk.img             | did you mean 'info'?",
        "powercut                  | did you mean 'power-cut'?",
        "help serv                 | did you mean 'serve'?",
        "fault lsit disk.img       | did you mean 'list'?",
        "create disk.img --szie=1M | did you mean '--size'?",
        "frobnicate                | no command 'frobnicate' (see 'platter --help')"
      })
  void aMisspeltWordGetsASuggestion(String line, String complaint) {
    platter((Object[]) line.split(" ")).failsInOneLine(2, complaint);
  }

  @Test
  void createNeverOverwrites() throws IOException {
    Files.writeString(image, "precious");
    platter("create", image).failsInOneLine(1, "disk.img");
    assertThat(image).hasContent("precious");
  }

  @Test
  void aMissingImageIsRefused() {
    platter("info", image).failsInOneLine(1, "platter create");
    platter("serve", image, "--socket-path", socket).failsInOneLine(1, "platter create");
    assertThat(image.getParent()).isEmptyDirectory();
  }

  @Test
  void aQcow2ImageIsRefusedByName() throws IOException {
    Files.write(image, ByteBuffer.allocate(4096).putInt(0x514649FB).putInt(3).array());
    platter("serve", image, "--socket-path", socket).failsInOneLine(1, "qcow2");
  }

  @Test
  void printCapabilitiesIgnoresEverythingElse() {
    String json = "{\"type\": \"scsi\"}\n";
    assertThat(platter("--print-capabilities").succeeds()).isEqualTo(json);
    assertThat(platter("serve", "--fd=x", "--print-capabilities", "--what").succeeds())
        .isEqualTo(json);
  }

  @Test
  void qemuOptionsSurviveTheShellAndQemusCommas() {
    assertThat(ServeCommand.qemuOptions(Path.of("/a,b/it's here")))
        .contains("-chardev 'socket,id=platter,path=/a,,b/it'\\''s here'");
  }
}
