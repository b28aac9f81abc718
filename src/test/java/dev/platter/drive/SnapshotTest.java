package dev.platter.drive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.Shell;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Whatever a guest does to a snapshot, the drive's files stay as they were. */
class SnapshotTest extends ModelFixture {
  private static final DriveOptions SNAPSHOT =
      new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, false, true);
  private static final String A = "a1".repeat(512);
  private static final String B = "1b".repeat(512);

  /**
   * With protection and a lazy pattern, on 4 TB, none of whose files could be copied in the test's
   * time.
   */
  @Test
  void writesDefectsAndFormatsAreTemporary() throws Exception {
    create(new DriveSpec("generic", 4L << 40, 512, 0, 8, 1, 1, true));
    good("04 98 00 00 00 00", "00 88 0000 00 01 0002 dead");
    write(100, A);
    good("07 00 00 00 00 00", "00000004 00000007");
    close();
    String before = fingerprint();

    drive = Drive.open(image, SNAPSHOT);
    target = new Target(drive);
    nexus = connect();
    write(101, B);
    write(1 << 30, B);
    assertThat(read(99, 3).data()).isEqualTo("dead".repeat(256) + A + B);
    assertThat(read(1 << 30, 2).data()).isEqualTo(B + "dead".repeat(256));
    good("07 00 00 00 00 00", "00000004 00000009");
    assertThat(grownList()).isEqualTo(hex("00000007 00000009"));
    good("04 00 00 00 00 00", "");
    assertThat(read(100, 1).data()).isEqualTo("00".repeat(512));
    close();

    assertThat(fingerprint()).isEqualTo(before);
    restart(Duration.ZERO);
    assertThat(read(100, 2).data()).isEqualTo(A + "dead".repeat(256));
    assertThat(grownList()).isEqualTo("00000007");
  }

  @Test
  void snapshotsShareAnImageButNoWriterDoes() throws IOException {
    image = Files.write(folder.resolve("raw"), new byte[4096]);
    try (Drive one = Drive.open(image, SNAPSHOT);
        Drive other = Drive.open(image, SNAPSHOT)) {
      assertThat(one.serial()).isEqualTo(other.serial());
      assertThatThrownBy(() -> Drive.open(image, DriveOptions.atRest(false)))
          .hasMessageContaining("locked");
    }
    assertThat(folder.toFile().list()).containsExactly("raw");
    restart(Duration.ZERO);
    assertThatThrownBy(() -> Drive.open(image, SNAPSHOT)).hasMessageContaining("locked");
  }

  private String fingerprint() throws Exception {
    return Shell.run(
        "cd \"$1\"; stat -c '%n %s %b %y %z' disk.img disk.img.platter disk.img.platter/*", folder);
  }
}
