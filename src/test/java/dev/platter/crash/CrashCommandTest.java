package dev.platter.crash;

import static dev.platter.cli.Invocation.platter;
import static dev.platter.crash.Recording.flush;
import static dev.platter.crash.Recording.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.Shell;
import dev.platter.cli.Invocation;
import dev.platter.control.Json;
import dev.platter.daemon.TestDrive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** platter crash on records, with checkers on the host. */
class CrashCommandTest {
  /** Block 0 commits block 8. */
  private static final String CHECK =
      "[ $(od -An -tu1 -N1 \"$1\") = 0 ] || [ $(od -An -tu1 -j4096 -N1 \"$1\") = 7 ] || { echo \"no data in $$\"; exit 4; }";

  @TempDir Path folder;

  @Test
  void aMissingFlushAmongManyWritesIsFoundShrunkAndSaved() throws Exception {
    Path saved = folder.resolve("saved");
    Invocation run =
        crash(record(false), "--check-on-host", CHECK, "--states", 90, "--save", saved);

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(run.out())
        .contains("After mark 1 (\"<begun> & \"so\"\"), write 11 (LBA 8, 1 block) was lost, and ")
        .contains("write 15 (LBA 0, 1 block) were kept.", "exited with 4", "no data in")
        .containsPattern("Checked 90 of about \\S+ states")
        .doesNotContain("Failure 2", "safe");
    try (TestDrive drive = TestDrive.serve(saved.resolve("failure-1/disk0.img"))) {
      assertThat(drive.send("28 00 00000000 00 0009", 9 * 512).data())
          .isEqualTo(Recording.blocks(1, 0, 0, 0, 0, 0, 0, 0, 0));
    }
    assertThat(saved.resolve("failure-1/marks")).hasContent("<begun> & \"so\"");
    assertThat(
            DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(saved.resolve("timeline.svg").toFile())
                .getDocumentElement()
                .getTextContent())
        .contains("mark 1: <begun> & \"so\"", "write 11: LBA 8, 1 block, lost", "the power cut");
    crash(saved, "--check-on-host", "true", "--save", saved)
        .failsInOneLine(1, "has failures already");
    crash(saved, "--check-on-host", "true", "--states", 3).succeeds();
  }

  @Test
  void withTheFlushNothingFails() throws Exception {
    JsonNode report =
        Json.MAPPER.readTree(
            crash(record(true), "--check-on-host", CHECK, "--states", 40, "--json").succeeds());

    assertThat(
            Stream.of("writes", "flushes", "marks", "checked", "failed")
                .map(field -> report.get(field).asInt()))
        .containsExactly(25, 1, 1, 40, 0);
    assertThat(report.get("exact").asBoolean()).isFalse();
    // 2^14 states before the flush, and 2^11 after it.
    assertThat(report.get("exist").asDouble()).isBetween(17_000.0, 21_000.0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "test -f",
        "test -f;",
        "awk 'END { exit $1 == \"x\" }' /dev/null; test 2 -gt 1 -a -f",
        "echo \"it's\"; test -f \"$1\"; echo \"it's\""
      })
  void aCheckerOnTheHostGetsItsPathOnce(String command) throws Exception {
    crash(record(true), "--check-on-host", command, "--states", 2).succeeds();
  }

  @Test
  void whatACheckerOnTheHostLeavesRunningIsEnded() throws Exception {
    Path pids = folder.resolve("pids");
    crash(
            record(true),
            "--check-on-host",
            "sleep 600 & echo $! >>" + pids + "; : $1",
            "--states",
            3)
        .succeeds();

    for (String pid : Files.readAllLines(pids)) {
      // One that nobody has reaped has no command line.
      assertThat(
              Shell.run(
                  "timeout 20 sh -c \"while grep -qs sleep /proc/$1/cmdline; do sleep 0.05; done\"",
                  pid))
          .isEmpty();
    }
  }

  @Test
  void aSeedRepeatsASearch() throws Exception {
    Path record = record(false);
    List<List<Integer>> searches = new ArrayList<>();
    for (int seed : new int[] {1, 1, 2}) {
      List<Integer> seen = new ArrayList<>();
      CrashSearch.from(record)
          .seed(seed)
          .states(100)
          .checkOnHost(
              (images, marks) ->
                  seen.add(Arrays.hashCode(Files.readAllBytes(images.get(0))) + marks.size()))
          .run();
      searches.add(seen);
    }
    assertThat(searches.get(0))
        .hasSize(100)
        .isEqualTo(searches.get(1))
        .isNotEqualTo(searches.get(2));
  }

  @Test
  void aTornWriteIsToldAsThat() throws Exception {
    try (Recording drive = new Recording(folder, "--size=256k", "--size=256k")) {
      drive.run(1, write(0, true, 1, 1, 1, 1));
    }
    CrashReport report =
        CrashSearch.from(folder.resolve("record"))
            .checkOnHost(
                (images, marks) -> {
                  byte[] data = Files.readAllBytes(images.get(1));
                  assertThat(data[0] == data[3 * 512]).isTrue();
                })
            .run();

    assertThat(report.failures())
        .singleElement()
        .satisfies(
            failure -> {
              assertThat(failure.sentence())
                  .isEqualTo(
                      "At the cut, write 1 (disk 1, LBA 0, 4 blocks, 1 of them lost) was torn, and all others were kept.");
              assertThat(failure.states()).isEqualTo(8);
            });
    assertThat(report.checked()).isEqualTo(16);
    assertThatThrownBy(report::assertNoFailure)
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("was torn");
  }

  @Test
  void aFailureThatDoesNotComeAgainIsNone() throws Exception {
    AtomicInteger calls = new AtomicInteger();
    CrashReport report =
        CrashSearch.from(record(true))
            .states(9)
            .checkOnHost((images, marks) -> assertThat(calls.incrementAndGet()).isNotEqualTo(5))
            .run();

    assertThat(List.of(report.checked(), report.failed(), report.unconfirmed()))
        .containsExactly(9, 0, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "echo broken; false # before the workload # broken",
        "[ ! -s \"$PLATTER_MARKS\" ] || exit 9; : # after the workload # exited with 9",
        "sleep 100; : # before the workload # timed out after 200 ms"
      })
  void aCheckerThatFailsWithoutACutIsToldOf(String checker, String state, String cause)
      throws Exception {
    Invocation run =
        crash(
            record(true),
            "--check-on-host",
            checker,
            "--timeout",
            checker.startsWith("sleep") ? "200ms" : "1m");

    run.failsInOneLine(1, state);
    assertThat(run.err()).contains(cause);
  }

  @ParameterizedTest
  @CsvSource({
    "--check true, 2, name the workload",
    "-- true, 2, exactly one of --check",
    "--check true --check-on-host true -- true, 2, exactly one of --check",
    "--check true --states 1 -- true, 2, from 2 to",
    "--check true --read-only -- true, 2, nothing to record",
    "--check true --from . -- true, 2, --from has its drives",
    "--check true --from . --size 1M, 2, --size is for recording",
    "--check true --from . --setup true, 2, --setup is for recording",
    "--check true --from ., 1, holds no record",
    "--check true --save . -- true, 1, already exists",
    "--check true --record-limit much -- true, 2, much"
  })
  void wrongUsageIsRefusedBeforeAnyGuest(String words, int status, String mention) {
    platter((Object[]) ("crash " + words).split(" ")).failsInOneLine(status, mention);
  }

  @Test
  void theHostMarksARecordingDaemonWhichTakesNoMoreDrives() throws Exception {
    Path image = folder.resolve("disk.img");
    try (TestDrive drive =
        TestDrive.builder(folder).size(1 << 20).record(folder.resolve("record")).start()) {
      assertThat(platter("mark", image, "row", "7").succeeds()).contains("mark 1");
      platter("mark", image, "two\nlines").failsInOneLine(2, "one line");
      assertThatThrownBy(() -> TestDrive.builder(folder).name("b.img").startBeside(drive))
          .hasMessageContaining("takes no more drives");
    }
    crash(
            folder.resolve("record"),
            "--check-on-host",
            "[ ! -s $PLATTER_MARKS ] || [ -f $1 ] && ! grep -vx 'row 7' $PLATTER_MARKS")
        .succeeds();
    try (TestDrive drive = TestDrive.serve(image)) {
      platter("mark", image, "--control", drive.controlSocket(), "x")
          .failsInOneLine(1, "nothing is being recorded");
    }
  }

  private static Invocation crash(Path record, Object... more) {
    return platter(
        Stream.concat(Stream.of("crash", "--from", record), Arrays.stream(more)).toArray());
  }

  /** Ten writes, a mark, the data, three more, the commit, and ten more. */
  private Path record(boolean flushes) throws IOException {
    try (Recording drive = new Recording(folder, "--size=256k")) {
      for (int i = 1; i <= 25; i++) {
        if (i == 11) {
          drive.recorder.mark("<begun> & \"so\"");
        } else if (i == 15 && flushes) {
          drive.run(0, flush());
        }
        drive.run(0, write(i == 11 ? 8 : i == 15 ? 0 : 100 + i, false, i == 11 ? 7 : 1));
      }
      return drive.folder;
    }
  }
}
