package dev.platter.cli;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.daemon.TestDrive;
import dev.platter.drive.DriveSummary;
import dev.platter.vhost.CapturedLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A drive stays itself under every name, and nothing becomes a drive unannounced. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DriveIdentityTest {
  @TempDir Path folder;
  private Path image;
  private Path link;

  @BeforeEach
  void create() throws IOException {
    image = Files.createDirectory(folder.resolve("real")).resolve("disk.img");
    platter("create", image, "--size=1M", "--model=hgst-7k4000", "--block-size=520").succeeds();
    Files.createSymbolicLink(folder.resolve("middle.img"), Path.of("real/disk.img"));
    link = Files.createSymbolicLink(folder.resolve("link.img"), Path.of("middle.img"));
  }

  @Test
  void aLinkLeadsToTheSameDrive() throws IOException {
    assertThat(platter("info", link)).isEqualTo(platter("info", image));
    assertThat(platter("defect", "add", link, 7).err()).isEmpty();
    try (TestDrive drive = TestDrive.serve(link)) {
      assertThat(drive.summary().model()).isEqualTo("hgst-7k4000");
    }
    assertThat(DriveSummary.of(image).flaws()).isOne();
    assertThat(folder).isDirectoryNotContaining("glob:**.platter");
  }

  @Test
  void aFolderThatAReleaseLeftBesideALinkStillOpensWithAdvice() throws IOException {
    Path other = folder.resolve("other.img");
    platter("create", other, "--size=1M").succeeds();
    Path stray =
        Files.move(folder.resolve("other.img.platter"), folder.resolve("link.img.platter"));
    String proper = folder.resolve("real/disk.img.platter").toString();

    Invocation both = platter("defect", "add", link, 7);
    assertThat(both.err()).contains("using " + stray, "a drive of its own", proper).hasLineCount(1);
    assertThat(List.of(DriveSummary.of(link).flaws(), DriveSummary.of(image).flaws()))
        .containsExactly(1, 0);

    Files.move(Path.of(proper), folder.resolve("aside"));
    assertThat(platter("info", link).err()).contains("move that folder to " + proper);
    Files.move(stray, Path.of(proper));
    assertThat(platter("info", link).err()).isEmpty();
    assertThat(DriveSummary.of(image).flaws()).isOne();
  }

  @Test
  void takingAPlainFileAsADriveIsAnnounced() throws IOException {
    Path raw = Files.write(folder.resolve("raw.img"), new byte[1500]);
    String[] words = {"new drive", "model generic", "2 blocks of 512 bytes", "last 476 bytes"};
    assertThat(platter("info", raw).err()).contains(words).hasLineCount(1);
    try (CapturedLog log = new CapturedLog()) {
      TestDrive.serve(raw).close();
      assertThat(log.lines()).singleElement().asString().contains(words);
    }
    assertThat(platter("info", raw).err()).isEmpty();
    assertThat(platter("info", Files.createLink(folder.resolve("hard.img"), image)).err())
        .contains("hard link");
  }

  @ParameterizedTest
  @ValueSource(strings = {"#!/bin/sh\n", "sg_inq /dev/sg0\n", "\177ELF\2\1\1\0"})
  void runMakesNoDiskOfAProgram(String start) throws IOException {
    Path script =
        Files.writeString(folder.resolve("my-test.sh"), start + "\n".repeat(1024 - start.length()));
    platter("run", image, script).failsInOneLine(2, "put -- before");
    platter("run", image, "sg_inq").failsInOneLine(1, "put -- before");
    assertThat(folder.resolve("my-test.sh.platter")).doesNotExist();
  }

  @Test
  void aDaemonLeavesANewDriveOfTheSameNameAlone() throws Exception {
    Path state = folder.resolve("real/disk.img.platter");
    Map<Path, String> fresh;
    try (TestDrive old = TestDrive.serve(image)) {
      Files.delete(image);
      for (Path file : contentOf(state).keySet()) {
        Files.delete(file);
      }
      Files.delete(state);
      platter("create", image, "--size=2M").succeeds();
      fresh = contentOf(state);
      assertThatThrownBy(() -> old.damage(1)).hasMessageContaining("deleted");
      old.cutPower();
    }
    assertThat(contentOf(state)).isEqualTo(fresh);
  }

  @Test
  void aNewFileCannotShareTheFolderOfADaemonsDeletedImage() throws Exception {
    try (TestDrive old = TestDrive.serve(image)) {
      Files.delete(image);
      Files.write(image, new byte[1 << 20]);
      assertThatThrownBy(() -> old.damage(1)).hasMessageContaining("deleted");
      assertThatThrownBy(() -> TestDrive.serve(image)).hasMessageContaining("an earlier file");
    }
  }

  @Test
  void aDriveThatIsMovedWhileServedKeepsItsState() throws Exception {
    try (TestDrive drive = TestDrive.serve(image)) {
      Files.move(folder.resolve("real"), folder.resolve("moved"));
      drive.damage(1);
    }
    assertThat(DriveSummary.of(folder.resolve("moved/disk.img")).flaws()).isOne();
  }

  @Test
  void aClosedTestDriveChangesNothingAndIsUnmapped() throws IOException {
    TestDrive drive = TestDrive.serve(image);
    assertThat(Path.of("/proc/self/maps")).content().contains(image.toString());
    drive.close();
    Map<Path, String> closed = contentOf(folder.resolve("real/disk.img.platter"));

    assertThatIllegalStateException().isThrownBy(() -> drive.damage(1));
    assertThatIllegalStateException().isThrownBy(drive::cutPower);
    assertThatIllegalStateException().isThrownBy(() -> drive.addFault(Map.of("hold", "true")));
    drive.close();
    assertThat(contentOf(folder.resolve("real/disk.img.platter"))).isEqualTo(closed);
    assertThat(Path.of("/proc/self/maps")).content().doesNotContain(image.toString());
  }

  @Test
  void noCommandAdvisesRemovingTheImage() throws IOException {
    for (Invocation slip :
        List.of(
            platter("export", image, image),
            platter("export", image, link),
            platter("map", link, image),
            platter("serve", image, "--socket-path", image),
            platter("create", image))) {
      slip.failsInOneLine(1, "choose another");
      assertThat(slip.err()).doesNotContain("remove");
    }
    assertThat(image).hasSize(1 << 20);
  }

  @Test
  void anExportDoesNotTakeOnTheFolderOfADeletedDrive() throws IOException {
    Files.createDirectory(folder.resolve("out.img.platter"));
    platter("export", image, folder.resolve("out.img")).failsInOneLine(1, "without its image");
  }

  private static Map<Path, String> contentOf(Path state) throws IOException {
    Map<Path, String> content = new HashMap<>();
    try (Stream<Path> files = Files.list(state)) {
      for (Path file : files.toList()) {
        content.put(file, Files.readString(file));
      }
    }
    return content;
  }
}
