package dev.platter.daemon;

import static dev.platter.daemon.DaemonProcess.GOOD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.Shell;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A host that is full or failing gives SCSI errors, and the daemon lives. */
@Timeout(120)
class HostTroubleIT {
  @TempDir Path folder;

  @Test
  void onAFullFileSystemWritesFailUntilThereIsRoom() throws Exception {
    String small = Files.createDirectory(folder.resolve("small")).toString();
    String script =
        "d=$1; shift; mount -t tmpfs -o size=2m none $d && $0 create $d/i --size 16M && exec $0 serve $d/i \"$@\"";
    // The daemon is root in its namespace, and must not meet the real root's folder in /tmp.
    String privately = "mount -t tmpfs -o mode=700 none /tmp/platter-0 2>/dev/null; ";
    try (DaemonProcess wire =
        new DaemonProcess(
            folder,
            Map.of(),
            "unshare",
            "-rm",
            "sh",
            "-c",
            privately + script,
            DaemonProcess.LAUNCHER,
            small)) {
      Path filler = Path.of("/proc/" + wire.daemon.pid() + "/root" + small, "filler");
      assertThat(wire.write(0, 256, 1, true)).isEqualTo(GOOD);
      assertThatThrownBy(() -> Files.write(filler, new byte[4 << 20]))
          .isInstanceOf(IOException.class);
      for (int lba = 1000; lba < 30_000; lba += 1000) {
        assertThat(wire.write(lba, 8, 2, false)).isEqualTo("07/27/07");
        assertThat(wire.read(lba, 256)).isEqualTo(GOOD);
      }
      assertThat(wire.send("07", Exchange.hex("00000004 00000001"), 0)).isEqualTo("07/27/07");
      assertThat(wire.send("04")).isEqualTo("07/27/07");
      assertThat(wire.read(0, 256)).isEqualTo(GOOD);
      assertThat(wire.received(256 * 512)).containsOnly(1);
      Files.delete(filler);
      assertThat(wire.write(1000, 8, 2, true)).isEqualTo(GOOD);
    }
  }

  /** With compiled code, the JVM reports a bus error late; with interpreted code, at once. */
  @ParameterizedTest
  @CsvSource({"10, true", "60000, true", "60000, false"})
  void aTruncatedImageNeverGivesGood(int warmUp, boolean readsFirst) throws Exception {
    Path image = create();
    try (DaemonProcess wire = DaemonProcess.serve(image, Map.of())) {
      assertThat(wire.write(0, 2048, 1, false)).isEqualTo(GOOD);
      for (int i = 0; i < warmUp; i++) {
        assertThat(i % 2 == 0 ? wire.read(i % 2000, 8) : wire.write(i % 2000, 8, 1, false))
            .isEqualTo(GOOD);
      }
      try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
        file.setLength(100_000);
      }
      for (int i = 0; i < 4; i++) {
        assertThat(readsFirst ? wire.read(192, 8) : wire.write(192, 8, 2, false)).startsWith("03/");
      }
      assertThat(
              List.of(
                  wire.read(1000, 8),
                  wire.write(2040, 8, 2, false),
                  wire.send("35"),
                  wire.send("00")))
          .containsExactly("03/11/00", "03/0C/00", "03/0C/00", GOOD);
      assertThat(image).hasSize(100_000);
    }
  }

  /** No copy meets a bus error here: the cut is within a page, or the file has grown again. */
  @ParameterizedTest
  @CsvSource({"100000, 100000, 196", "1048000, 1048000, 2047", "100000, 1048576, 1000"})
  void zerosNeverPassForTruncatedData(int cut, int finalSize, int lba) throws Exception {
    Path image = create();
    try (DaemonProcess wire = DaemonProcess.serve(image, Map.of())) {
      assertThat(List.of(wire.write(0, 2048, 1, false), wire.read(0, 2048))).containsOnly(GOOD);
      try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
        file.setLength(cut);
        file.setLength(finalSize);
      }
      assertThat(List.of(wire.read(lba, 1), wire.write(lba, 1, 2, false)))
          .containsExactly("03/11/00", "03/0C/00");
    }
  }

  @Test
  void aReportedReallocationCostsOnlyTheSyncsThatRecordIt() throws Exception {
    Path image = create();
    Path library = SyncRecorder.compile(folder);
    Shell.run("$1 defect add $2 5 6", DaemonProcess.LAUNCHER, image);
    SyncRecorder shadow = new SyncRecorder(folder.resolve("shadow"), library, image);
    try (DaemonProcess wire = DaemonProcess.serve(image, shadow.begin())) {
      long before = shadow.syncs();
      assertThat(wire.write(5, 1, 1, false)).isEqualTo(GOOD);
      long unreported = shadow.syncs() - before;
      assertThat(wire.send("15 10 0000 10", Exchange.hex("00000000 010a c4 000000000000000000"), 0))
          .isEqualTo(GOOD);
      before = shadow.syncs();
      assertThat(wire.write(6, 1, 1, false)).isEqualTo("01/0C/01");
      assertThat(shadow.syncs() - before).isEqualTo(unreported);
    }
  }

  /** Six do not fit the address space, so the last is served by system calls. */
  @Test
  void hugeDrivesTakeFewMappingsAndLittleHeap() throws Exception {
    List<String> command = new ArrayList<>(List.of(DaemonProcess.LAUNCHER, "serve"));
    for (int target = 0; target < 6; target++) {
      Path image = folder.resolve(target + ".img");
      Drive.create(image, new DriveSpec("generic", 15L << 40, 512, 0, 8, target));
      command.add(image.toString());
    }
    try (DaemonProcess wire =
        new DaemonProcess(
            folder, Map.of("JAVA_TOOL_OPTIONS", "-Xmx64m"), command.toArray(String[]::new))) {
      for (int target = 0; target < 6; target++) {
        wire.select(target);
        for (long lba = 0; lba < 15L << 31; lba += 1 << 21) {
          assertThat(
                  wire.send(
                      "88 00 " + HexFormat.of().toHexDigits(lba) + " 00000001", new byte[0], 512))
              .isEqualTo(GOOD);
        }
        assertThat(List.of(wire.write(0, 256, 7, false), wire.read(0, 256))).containsOnly(GOOD);
        assertThat(wire.received(256 * 512)).containsOnly(7);
      }
      Path maps = Path.of("/proc/" + wire.daemon.pid() + "/maps");
      assertThat(Files.readAllLines(maps))
          .hasSizeLessThan(1000)
          .anyMatch(line -> line.endsWith("/0.img"));
      Shell.run("$1 detach $2", DaemonProcess.LAUNCHER, folder.resolve("0.img"));
      assertThat(Files.readAllLines(maps)).noneMatch(line -> line.endsWith("/0.img"));
    }
  }

  @Test
  void afterASyncHasFailedNoneSucceeds() throws Exception {
    SyncRecorder shadow =
        new SyncRecorder(folder.resolve("shadow"), SyncRecorder.compile(folder), create());
    try (DaemonProcess wire = DaemonProcess.serve(shadow.image(), shadow.begin())) {
      shadow.failSyncs(true);
      assertThat(wire.write(0, 1, 1, true)).isEqualTo("03/0C/00");
      assertThat(wire.send("15 11")).isEqualTo("03/0C/00");
      shadow.failSyncs(false);
      assertThat(List.of(wire.send("35"), wire.read(0, 1))).containsExactly("03/0C/00", GOOD);
    }
  }

  @Test
  void aThousandFrontEndsThatVanishOrBreakTheirRingsLeaveNothingBehind() throws Exception {
    try (DaemonProcess wire =
        DaemonProcess.serve(create(), Map.of("JAVA_TOOL_OPTIONS", "-Xmx128m"))) {
      comeAndGo(wire, 50);
      List<Long> before = resourcesOf(wire.daemon);
      comeAndGo(wire, 1000);
      List<Long> after = resourcesOf(wire.daemon);
      for (int kind = 0; kind < before.size(); kind++) {
        // The JVM starts and ends threads of its own.
        assertThat(after.get(kind)).isLessThanOrEqualTo(before.get(kind) + 3);
      }
      assertThat(Files.readAllLines(folder.resolve("log"))).hasSizeLessThan(30);
    }
  }

  private static void comeAndGo(DaemonProcess wire, int times) throws IOException {
    for (int i = 0; i < times; i++) {
      if (i % 2 == 0) {
        wire.queue.post("2a 08 00000000 00 0008", DaemonProcess.blocksOf(8, i), 0);
      } else {
        wire.queue.ring.offer(0, 1000);
        wire.queue.ring.awaitError();
      }
      wire.reconnect();
    }
    assertThat(wire.read(0, 8)).isEqualTo(GOOD);
  }

  /** Its descriptors, threads and shared mappings. */
  private static List<Long> resourcesOf(Process process) throws IOException {
    Path proc = Path.of("/proc/" + process.pid());
    try (Stream<Path> descriptors = Files.list(proc.resolve("fd"));
        Stream<Path> threads = Files.list(proc.resolve("task"));
        Stream<String> maps = Files.lines(proc.resolve("maps"))) {
      return List.of(
          descriptors.count(),
          threads.count(),
          maps.filter(line -> line.contains(" rw-s ")).count());
    }
  }

  private Path create() throws IOException {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 0, 8, 1));
    return image;
  }

  @Test
  void firstWritesAfterALazyPatternCostNoSyncAndFallBackIfOneFails() throws Exception {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 16 << 20, 512, 0, 8, 1, 0, true));
    SyncRecorder shadow =
        new SyncRecorder(folder.resolve("shadow"), SyncRecorder.compile(folder), image);
    try (DaemonProcess wire = DaemonProcess.serve(image, shadow.begin())) {
      assertThat(wire.send("04 10", Exchange.hex("0088 0000 0001 0001 5a"), 0)).isEqualTo(GOOD);
      long before = shadow.syncs();
      for (int lba = 0; lba < 32768; lba += 200) {
        assertThat(List.of(wire.write(lba, 8, 1, false), wire.read(lba, 8))).containsOnly(GOOD);
      }
      assertThat(shadow.syncs()).isEqualTo(before);

      shadow.failSyncs(true);
      assertThat(wire.send("35")).isEqualTo("03/0C/00");
      // What a host does that drops the pages which it could not write.
      Shell.run("fallocate -p -l 8M $1", image);
      assertThat(wire.read(0, 2048)).isEqualTo(GOOD);
      assertThat(wire.received(1 << 20)).containsOnly(0x5a);
    }
  }
}
