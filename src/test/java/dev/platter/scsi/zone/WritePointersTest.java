package dev.platter.scsi.zone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Maintenance;
import dev.platter.drive.format.FormatTime;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What becomes of the write pointers when the daemon, the host or the drive loses power. */
class WritePointersTest extends ZoneFixture {
  @Test
  void aRestartClosesTheZonesAndKeepsTheirPointers() throws IOException {
    createZoned("");
    fill(0x100, 16, "aa");
    act(FINISH, 0x180);
    act(OPEN, 0x200);
    restart(Duration.ZERO);
    assertThat(conditions()).isEqualTo("004e1111");
    assertThat(pointerAt(0x100)).isEqualTo(0x110);
  }

  /** A crash may keep the pointers' page and lose one of the data. */
  @ParameterizedTest
  @CsvSource({"false, 110", "true, 108"})
  void aPointerCountsAsFarAsItsDataIsThere(boolean dataIsLost, String pointer) throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    fill(0x180, 8, "aa");
    good("35", "");
    fill(0x108, 8, "bb");
    act(RESET, 0x180);
    Path file = folder.resolve("disk.img.platter/pointers.bin");
    byte[] beforeClosing = Files.readAllBytes(file);
    close();
    Files.write(file, beforeClosing);
    try (RandomAccessFile data = new RandomAccessFile(image.toFile(), "rw")) {
      data.seek(0x108 * 512);
      data.write(new byte[dataIsLost ? 4096 : 0]);
      data.seek(0x110 * 512);
      data.writeBytes("a write that was under way");
    }
    restart(Duration.ZERO);
    assertThat(pointerAt(0x100)).isEqualTo(HexFormat.fromHexDigits(pointer));
    assertThat(pointerAt(0x180)).isEqualTo(0x180);
    assertThat(read(0x100, 24).data())
        .isEqualTo("aa".repeat(4096) + (dataIsLost ? "00" : "bb").repeat(4096) + "00".repeat(4096));
  }

  @Test
  void aPowerCutTakesThePointerBackToWhatWasFlushed() throws Exception {
    volatileCache = true;
    createZoned("");
    fill(0x100, 8, "aa");
    good("2a 08 00000108 00 0008", "bb".repeat(4096)); // FUA
    fill(0x110, 112, "cc");
    fill(0x180, 8, "dd");
    cyclePower();
    assertThat(conditions()).isEqualTo("00411111");
    assertThat(pointerAt(0x100)).isEqualTo(0x110);
    assertThat(read(0x100, 24).data())
        .isEqualTo("aa".repeat(4096) + "bb".repeat(4096) + "00".repeat(4096));
  }

  @Test
  void aPartialLossLeavesNoHoleBelowThePointer() throws Exception {
    volatileCache = true;
    createZoned("");
    Set<Long> pointers = new HashSet<>();
    for (int seed = 0; seed < 12; seed++) {
      act(RESET, 0x100);
      fill(0x100, 120, "aa");
      int lost = target.cutPower(0.2, 7919L * seed);
      send(TEST_UNIT_READY);
      int kept = (int) pointerAt(0x100) - 0x100;
      assertThat(kept % 8).isZero();
      assertThat(kept + lost).isEqualTo(120);
      assertThat(read(0x100, 128).data())
          .isEqualTo("aa".repeat(512 * kept) + "00".repeat(512 * (128 - kept)));
      pointers.add((long) kept);
    }
    assertThat(pointers).hasSizeGreaterThan(2);
  }

  @Test
  void aSnapshotLeavesThePointersAloneAndACopyHasThem() throws IOException {
    createZoned("");
    fill(0x100, 8, "aa");
    close();
    drive =
        Drive.open(
            image, new DriveOptions(false, FormatTime.of(Duration.ZERO), ticker, false, true));
    target = new Target(drive);
    nexus = connect();
    assertThat(fill(0x108, 8, "bb")).isEqualTo(GOOD);
    close();
    Maintenance.copy(image, folder.resolve("copy.img"), null);
    image = folder.resolve("copy.img");
    Maintenance.resize(image, bytes -> bytes + (64 << 10), false);
    restart(Duration.ZERO);
    assertThat(pointerAt(0x100)).isEqualTo(0x108);
    assertThat(conditions()).isEqualTo("004111111");
  }

  @Test
  void aDamagedFileIsRefusedByName() throws IOException {
    createZoned("");
    close();
    try (RandomAccessFile file =
        new RandomAccessFile(folder.resolve("disk.img.platter/pointers.bin").toFile(), "rw")) {
      file.seek(2 * 16 + 8);
      file.writeLong(1L << 60);
    }
    assertThatThrownBy(() -> restart(Duration.ZERO))
        .hasMessageContaining("pointers.bin is damaged");
  }
}
