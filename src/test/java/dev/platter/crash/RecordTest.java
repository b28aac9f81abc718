package dev.platter.crash;

import static dev.platter.crash.Recording.command;
import static dev.platter.crash.Recording.flush;
import static dev.platter.crash.Recording.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.Shell;
import dev.platter.daemon.TestDrive;
import dev.platter.drive.defect.Flaw;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Task;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What goes into a record, and what becomes of one that is cut short, damaged or of no use. */
class RecordTest {
  private static final String SMALL = "--size=256k";

  @TempDir Path folder;

  @Test
  void anOrderedFlushCoversAWriteThatIsStillOutstanding() throws Exception {
    try (Recording drive = new Recording(folder, SMALL)) {
      drive.run(0, write(0, false, 1), flush().as(Task.Attribute.ORDERED, 9));
      drive.recorder.mark("done");
    }
    assertThat(states()).containsExactlyInAnyOrder("00", "10", "10done");
  }

  @ParameterizedTest
  @CsvSource({
    // READ with FUA, VERIFY, and STOP.
    "generic, 28 08 00000000 00 0001, 512, 10m 11m",
    "generic, 2f 00 00000000 00 0001, 0, 10m 11m",
    "generic, 1b 00 00 00 00, 0, 11m",
    // FLUSH CACHE EXT.
    "hitachi-7k3000, 85 07 00 0000 0000 0000 0000 0000 40 ea, 0, 11m",
    "generic, 28 00 00000000 00 0001, 512, 00m 01m 10m 11m"
  })
  void otherCommandsMakeBlocksDurable(String model, String cdb, int dataIn, String after)
      throws Exception {
    try (Recording drive = new Recording(folder, SMALL + " --model=" + model)) {
      drive.run(0, write(0, false, 1));
      drive.run(0, write(1, false, 1));
      drive.run(0, new Exchange(0, cdb, "", dataIn));
      drive.recorder.mark("m");
    }
    assertThat(states())
        .filteredOn(state -> state.endsWith("m"))
        .containsExactlyInAnyOrder(after.split(" "));
  }

  @Test
  void aFileThatIsCutAnywhereGivesOnlyStatesOfTheWholeOne() throws Exception {
    recordACommit();
    List<String> whole = states();
    Path events = folder.resolve("record/events");
    byte[] bytes = Files.readAllBytes(events);
    for (int length = bytes.length - 1; length > 40; length -= 97) {
      Files.write(events, Arrays.copyOf(bytes, length));
      assertThat(states()).isSubsetOf(whole).contains("00");
      assertThat(search().run().toString()).contains("stops early, since its file was cut short");
    }
  }

  @Test
  void damageEndsARecordOrIsRefused() throws Exception {
    recordACommit();
    List<String> whole = states();
    Path events = folder.resolve("record/events");
    byte[] bytes = Files.readAllBytes(events);
    for (int at = 0; at < bytes.length; at += at < 60 ? 3 : 211) {
      byte[] damaged = bytes.clone();
      damaged[at] ^= 0x41;
      Files.write(events, damaged);
      try {
        assertThat(states()).isSubsetOf(whole);
      } catch (IOException e) {
        assertThat(e.getMessage())
            .containsPattern("not a record|newer release|has changed|is missing");
      }
    }
  }

  /** Each has a right checksum. The fields are those of docs/crash.md. */
  @ParameterizedTest
  @CsvSource({
    "00 00 00000000000001ff 0000000000000002 00000000, beyond the last block",
    "02 00 ffffffffffffffff 0000000000000002 00000000, beyond the last block",
    "02 00 0000000000000001 7fffffffffffffff 00000000, beyond the last block",
    "00 00 0000000000000000 0000000000000001 00000000, block size",
    "02 01 0000000000000000 0000000000000001 00000000, out of place",
    "03 00 0000000000000000 0000000000000001 00000000, zones",
    "63 00 0000000000000000 0000000000000000 00000000, unknown kind"
  })
  void anEventThatCannotBeRightIsRefused(String fields, String complaint) throws Exception {
    new Recording(folder, SMALL).close();
    Path events = folder.resolve("record/events");
    byte[] entry = Exchange.hex(fields + "00000000");
    CRC32C crc = new CRC32C();
    crc.update(entry);
    Files.write(
        events,
        ByteBuffer.allocate(31 + 30)
            .put(Files.readAllBytes(events), 0, 31)
            .put(entry)
            .putInt((int) crc.getValue())
            .array());

    assertThatThrownBy(this::states)
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll("damaged", complaint);
  }

  @Test
  void aStartThatHasChangedIsRefused() throws Exception {
    recordACommit();
    Files.write(folder.resolve("record/disk0.img"), new byte[] {1}, StandardOpenOption.WRITE);

    assertThatThrownBy(this::states).hasMessageContaining("disk0.img is missing, or has changed");
  }

  @ParameterizedTest
  @CsvSource({"04, ''", "15 10 0000 0c, 00000008 00000100 00000200"})
  void aFormatOrANewCapacityIsRefused(String cdb, String data) throws Exception {
    try (Recording drive = new Recording(folder, SMALL)) {
      drive.run(0, write(0, false, 1));
      drive.run(0, command(cdb, data));
    }
    assertThatThrownBy(this::states).hasMessageContaining("do that before the workload");
  }

  @Test
  void atItsLimitTheRecordStopsAndTheDriveGoesOn() throws Exception {
    try (Recording drive = new Recording(folder, Recording.create(folder, SMALL), 1000)) {
      drive.run(0, write(0, false, 1));
      drive.run(0, write(1, false, 1));
      drive.run(0, flush());
      assertThat(drive.recorder.mark("late")).isZero();
    }
    assertThat(states()).containsExactly("00", "10");
    assertThat(search().run().shortfall()).contains("limit");
  }

  @Test
  void whatAFailedWriteHasWrittenStays() throws Exception {
    try (Recording drive = new Recording(folder, SMALL + " --spares=0")) {
      drive.targets.get(0).unit().drive().damage().add(new long[] {1}, Flaw.Kind.UNWRITABLE);
      drive.send(0, write(0, true, 1, 1));
      drive.recorder.mark("m");
    }
    assertThat(states()).containsExactlyInAnyOrder("00", "10", "10m");
  }

  @Test
  void aLongRecordWithoutFlushesIsSearched() throws Exception {
    try (Recording drive = new Recording(folder, SMALL)) {
      for (int i = 0; i < 3000; i++) {
        drive.run(0, write(i % 500, false, 1 + i % 251));
        drive.recorder.mark("row " + i);
      }
    }
    CrashReport report = search().states(10).run();

    // Each of 500 blocks has six versions and its zeros: 7^500 is 3.5e422.
    assertThat(report.toString()).containsPattern("Checked 10 of about \\d\\.\\de42[34] states");
  }

  @Test
  void whatOutlivesAPowerCutIsDurable() throws Exception {
    try (Recording drive = new Recording(folder, SMALL)) {
      drive.run(0, write(0, false, 1));
      drive.targets.get(0).cutPower(1, 0);
      drive.recorder.mark("on");
    }
    assertThat(states()).containsExactlyInAnyOrder("00", "10", "10on");
  }

  @Test
  void aPowerCutThatLosesWritesEndsTheRecord() throws Exception {
    try (TestDrive drive =
        TestDrive.builder(folder).size(1 << 20).record(folder.resolve("record")).start()) {
      drive.send("2a 00 00000000 00 0001", Recording.blocks(1));
      drive.mark("m");
      drive.cutPower();
      drive.send("2a 00 00000001 00 0001", Recording.blocks(1));
    }
    assertThat(states()).containsExactlyInAnyOrder("00", "10", "00m", "10m");
    assertThat(search().run().shortfall()).contains("power cut");
  }

  /** Two unflushed writes of a guest's dd, a flush and a mark. */
  @Test
  void aRecordOfVersion1StillOpens() throws Exception {
    Shell.run("tar xf src/test/resources/dev/platter/crash/record-1.tar.gz -C $1", folder);

    assertThat(states()).containsExactlyInAnyOrder("00", "10", "02", "12", "12done");
  }

  private void recordACommit() throws IOException {
    try (Recording drive = new Recording(folder, SMALL)) {
      drive.run(0, write(1, false, 1));
      drive.run(0, flush());
      drive.run(0, write(0, true, 1));
      drive.recorder.mark("done");
    }
  }

  private CrashSearch search() {
    return CrashSearch.from(folder.resolve("record")).checkOnHost((images, marks) -> {});
  }

  /** The first byte of blocks 0 and 1, and the marks. */
  private List<String> states() throws IOException {
    List<String> seen = new ArrayList<>();
    search()
        .checkOnHost(
            (images, marks) -> {
              byte[] data = Files.readAllBytes(images.get(0));
              seen.add("" + data[0] + data[512] + String.join("", marks));
            })
        .run();
    return seen;
  }
}
