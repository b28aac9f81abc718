package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.state.DriveSpec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A command that is killed at any of its syncs leaves nothing half made under a proper name. */
@Timeout(180)
class KilledCommandIT {
  @TempDir static Path tools;
  private static Path library;

  @TempDir Path folder;

  @BeforeAll
  static void compile() throws Exception {
    library = SyncRecorder.compile(tools);
  }

  @Test
  void createLeavesAWholeDriveOrNoImage() throws Exception {
    boolean finished = false;
    for (int sync = 1; !finished; sync++) {
      Path image = folder.resolve(sync + ".img");
      finished = survives(sync, "create", image, "--size=1M", "--block-size=520");
      if (finished || Files.exists(image)) {
        assertThat(DriveSummary.of(image).blockSize()).isEqualTo(520);
      }
    }
    assertThat(folder.resolve("1.img")).doesNotExist();
  }

  @Test
  void exportLeavesNothingUntilAllIsWritten() throws Exception {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 0, 8, 1));
    Path out = Files.createDirectory(folder.resolve("out"));
    assertThat(survives(1, "export", image, out.resolve("copy.img"))).isFalse();
    assertThat(out).isEmptyDirectory();
  }

  /** MigrationTest does this to every version, on the simulated host. */
  @Test
  void aMigrationLosesNothing() throws Exception {
    boolean finished = false;
    for (int sync = 1; !finished; sync++) {
      Path copy = Files.createDirectory(folder.resolve("copy" + sync));
      Shell.run("tar xf src/test/resources/dev/platter/drive/store/version-1.tar.gz -C $1", copy);
      Path image = copy.resolve("disk.img");
      DriveSummary before = DriveSummary.of(image);
      // Block 100 has no flaw, so this changes nothing but the version.
      survives(sync, "defect", "clear", image, "100");
      finished = Files.readString(copy.resolve("disk.img.platter/version")).equals("5\n");
      assertThat(DriveSummary.of(image)).isEqualTo(before);
      Drive.open(image, DriveOptions.atRest(false)).close();
      assertThat(DriveSummary.of(image)).isEqualTo(before);
    }
  }

  private static boolean survives(int sync, Object... args) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(
            Stream.concat(
                    Stream.of(DaemonProcess.LAUNCHER), Arrays.stream(args).map(Object::toString))
                .toList());
    builder
        .environment()
        .putAll(
            Map.of(
                "LD_PRELOAD",
                library.toString(),
                "SHADOW",
                tools.toString(),
                "KILL_AT_SYNC",
                "" + sync));
    int status = builder.start().waitFor();
    assertThat(status).isIn(0, 128 + 9);
    return status == 0;
  }
}
