package dev.platter.drive.store;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.model.Models;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Drives that the two releases made: one of each of their models, and one of a user's model that
 * leaves out most keys. Beside each is what the release d7b2a72 answered on it, a line for each
 * command: its CDB, its data, the outcome, and the data or sense that came back.
 */
class ReleasedDrivesTest {
  /**
   * The commands whose data was wrong in that release, though not their outcome: the usage maps,
   * the limit on WRITE SAME, NO_PI_CHK, the presets' numbers, two DS bits, and the sense of
   * REASSIGN BLOCKS.
   */
  private static final Pattern CORRECTED =
      Pattern.compile("(a3 0c 03|12 01 (86|b0|b8)|4d 00 (48|55)00|07 02).*");

  @TempDir Path folder;

  @BeforeEach
  void unpack() throws Exception {
    Shell.run(
        "tar xf src/test/resources/dev/platter/drive/store/released-drives.tar.xz -C $1", folder);
  }

  static Stream<String> drives() {
    return Stream.of(
            "generic",
            "hitachi-15k450",
            "seagate-rev-j",
            "hgst-7k4000",
            "quantum-atlas-10k2",
            "hitachi-7k3000",
            "mine")
        .flatMap(model -> Stream.of("1-" + model, "2-" + model))
        .filter(name -> !List.of("1-hitachi-7k3000", "1-mine").contains(name));
  }

  @ParameterizedTest
  @MethodSource("drives")
  void answersAsBeforeOnceMigrated(String name) throws Exception {
    Path image = folder.resolve(name + ".img");
    // A command that leaves the drive's counters alone.
    Drive.open(image, DriveOptions.atRest(false)).close();
    assertThat(folder.resolve(name + ".img.platter/version")).hasContent("5");
    List<String> recorded = Files.readAllLines(folder.resolve(name + ".txt"));
    assertThat(recorded).hasSizeGreaterThan(300);
    assertThat(withoutCorrections(answers(image, recorded)))
        .isEqualTo(withoutCorrections(recorded));
  }

  /** The first release had no WRITE SAME and no page B2h, so a drive of its defaults has none. */
  @Test
  void aModelTakesWhatItLeftOutFromItsOwnRelease() throws Exception {
    for (int start = 0; start < 2; start++) {
      try (Drive first = open("1-mine");
          Drive second = open("2-mine")) {
        assertThat(List.of(first.model().offers(0x41), second.model().offers(0x41)))
            .containsExactly(false, true);
        assertThat(first.model().capabilities().vpdPages()).doesNotContain(0xB2);
      }
    }
  }

  @Test
  void aStoredModelHasEveryKeyAndKeepsItsUsersComments() throws Exception {
    open("2-mine").close();
    String stored = Files.readString(folder.resolve("2-mine.img.platter/model.toml"));
    assertThat(Models.load("generic").file().keys())
        .allSatisfy(key -> assertThat(stored).contains("\n" + key + " = "));
    assertThat(stored).contains("# my own remark");
  }

  @Test
  void anUpgradeBringsNewCommandsAndKeepsDataIdentityAndDefects() throws Exception {
    Path image = folder.resolve("1-generic.img");
    List<String> kept =
        List.of(
            "12 01 80 00ff||",
            "12 01 83 00ff||",
            "25||",
            "37 00 1d 00000000 ffff||",
            "37 00 18 00000000 ffff||",
            "28 00 00000005 00 0001||",
            "28 00 00000009 00 0001||");
    List<String> writeSame = List.of("41 00 00000020 00 0001|" + "00".repeat(512) + "|");
    List<String> before = answers(image, kept);
    assertThat(answers(image, writeSame).get(0)).contains("|05/20/00");

    assertThat(platter("upgrade", image).succeeds())
        .contains("to the current generic, changing ", " commands, ", " vpd-pages, ");

    assertThat(answers(image, kept)).isEqualTo(before);
    assertThat(answers(image, writeSame).get(0)).contains("|GOOD");
    assertThat(platter("upgrade", image).succeeds()).contains("up to date");
  }

  /**
   * Guests mount by these, and Linux prefers any other name to the one that those releases gave.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "hitachi-15k450",
        "seagate-rev-j",
        "hgst-7k4000",
        "quantum-atlas-10k2",
        "hitachi-7k3000"
      })
  void anUpgradeKeepsTheNameAndTheSerialNumber(String model) throws Exception {
    Path image = folder.resolve("2-" + model + ".img");
    List<String> names = List.of("12 01 80 00ff||", "12 01 83 00ff||", "12 00 00 0024||");
    List<String> before = answers(image, names);
    platter("upgrade", image).succeeds();
    List<String> after = answers(image, names);
    assertThat(after.get(0)).isEqualTo(before.get(0));
    assertThat(after.get(1)).contains(before.get(1).replaceAll(".*\\|.{8}", ""));
    assertThat(after.get(2)).endsWith(before.get(2).replaceAll(".*\\|.{16}", ""));
  }

  @Test
  void aUsersModelIsUpgradedOnlyFromAFileAndNeverMovesADefect() throws Exception {
    Path image = folder.resolve("2-mine.img");
    List<String> kept =
        List.of("12 01 83 00ff||", "37 00 1d 00000000 ffff||", "37 00 18 00000000 ffff||");
    List<String> before = answers(image, kept);
    platter("upgrade", image).failsInOneLine(2, "--model FILE");
    platter("upgrade", image, "--model", "generic").failsInOneLine(2, "is mine, not generic");
    Path edition =
        Files.writeString(
            folder.resolve("new.toml"),
            "[assumed]\nname = 'mine'\nvendor = 'OTHER'\nheads = 9\nblock-sizes = [4096]\npresets = []\nrpm = 15000\n");

    assertThat(platter("upgrade", image, "--model", edition).succeeds().lines())
        .satisfiesExactly(
            line ->
                assertThat(line)
                    .startsWith("Upgraded " + image + " to the current mine, changing rpm, "),
            line ->
                assertThat(line)
                    .isEqualTo(
                        "Kept, as its identity, data or defects rely on them: vendor, heads, block-sizes, presets"));

    assertThat(answers(image, kept)).isEqualTo(before);
  }

  @Test
  void anEditedCopyOfABuiltInModelIsNotTakenForIt() throws Exception {
    Path edited =
        Files.writeString(
            folder.resolve("edited.toml"),
            platter("models", "generic").succeeds().replace("rpm = 7200", "rpm = 5400"));
    platter("create", folder.resolve("new.img"), "--size=1M", "--model", edited).succeeds();
    platter("upgrade", folder.resolve("new.img")).failsInOneLine(2, "came from a file");
  }

  private static List<String> withoutCorrections(List<String> lines) {
    return lines.stream()
        .map(
            line ->
                CORRECTED.matcher(line).matches() ? line.substring(0, line.lastIndexOf('|')) : line)
        // Seven defects share two sectors of 4096 bytes, but were listed one by one.
        .map(
            line ->
                line.replace(
                    "|00080020" + "00".repeat(31) + "01", "|0008000c" + "00".repeat(11) + "01"))
        .toList();
  }

  private Drive open(String name) throws IOException {
    return Drive.open(folder.resolve(name + ".img"), DriveOptions.atRest(false));
  }

  /** Sends the command of each line, and gives the line as it should be. */
  private static List<String> answers(Path image, List<String> lines) throws Exception {
    try (Drive drive =
        Drive.open(
            image, new DriveOptions(false, FormatTime.of(Duration.ZERO), new ManualTicker()))) {
      Target target = new Target(drive, SatLayer::ifNeeded);
      Nexus nexus = target.connect();
      nexus.submit(new Exchange(0, "00", "", 0));
      List<String> answers = new ArrayList<>();
      for (String line : lines) {
        String[] parts = line.split("\\|", -1);
        // The preset for 4096 bytes has its number in the standard now, and needs a power cycle.
        String cdb = parts[0].replace("38 00 00000001", "38 00 00000100");
        Exchange exchange = new Exchange(0, cdb, parts[1], parts[1].isEmpty() ? 8192 : 0);
        nexus.submit(exchange);
        String outcome = exchange.outcome();
        if (cdb.startsWith("38") && outcome.equals("GOOD")) {
          target.cutPower(0, 0);
          nexus.submit(new Exchange(0, "00", "", 0));
        }
        byte[] reply =
            outcome.equals("GOOD") && parts[1].isEmpty() ? exchange.received() : exchange.sense();
        answers.add(
            parts[0] + "|" + parts[1] + "|" + outcome + "|" + HexFormat.of().formatHex(reply));
      }
      return answers;
    }
  }
}
