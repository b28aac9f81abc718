package dev.platter.daemon;

import static dev.platter.daemon.DaemonProcess.GOOD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.Shell;
import dev.platter.scsi.Exchange;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A real file system loses what a drive with the pattern 5Ah has written, or has no room for it.
 */
@Timeout(120)
class LostWritesIT {
  private static final int PATTERN = 0x5a;

  @TempDir static Path tools;
  private static Path faultTool;

  @TempDir Path folder;
  private Path image;

  @BeforeAll
  static void compile() throws Exception {
    faultTool = SmallFileSystem.compileFaultTool(tools);
  }

  @Test
  void aWriteThatWasAcknowledgedNeedsNoMoreRoom() throws Exception {
    try (SmallFileSystem host = new SmallFileSystem("ext4", folder, faultTool)) {
      create(host.root, "--lazy-fill");
      try (DaemonProcess wire = serve(Map.of())) {
        assertThat(List.of(wire.write(8, 8, 1, false), wire.write(16, 8, 0, false)))
            .containsOnly(GOOD);
        host.fill();

        assertThat(fills(wire, 4)).containsExactly(PATTERN, 1, 0, PATTERN);
        assertThat(wire.send("35")).isEqualTo(GOOD);
      }
      host.makeRoom();
      try (DaemonProcess wire = serve(Map.of())) {
        assertThat(fills(wire, 4)).containsExactly(PATTERN, 1, 0, PATTERN);
      }
    }
  }

  @Test
  void aFullHostLetsTheGuestZeroAndDiscardItsData() throws Exception {
    try (SmallFileSystem host = new SmallFileSystem("ext4", folder, faultTool)) {
      create(host.root, "--lazy-fill");
      try (DaemonProcess wire = serve(Map.of())) {
        assertThat(wire.write(0, 32, 1, true)).isEqualTo(GOOD);
        host.fill();

        assertThat(wire.write(0, 8, 0, false)).isEqualTo(GOOD);
        assertThat(
                wire.queue.send(
                    "42 00 00000000 00 0018",
                    Exchange.hex("0016 0010 00000000 0000000000000010 00000010 00000000"),
                    0))
            .isEqualTo(GOOD);
        assertThat(fills(wire, 5)).containsExactly(0, 1, 0, 0, PATTERN);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"ext2, false", "overlay, false", "ext2, true"})
  void aFailedWriteBackLeavesTheNeighboursAlone(String kind, boolean snapshot) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem(kind, folder, faultTool)) {
      create(snapshot ? folder : host.root, snapshot ? "--no-lazy-fill" : "--lazy-fill");
      try (DaemonProcess wire =
          snapshot
              ? serve(Map.of("TMPDIR", host.root.toString()), "--snapshot")
              : serve(Map.of())) {
        Shell.run("sync -f $1", host.root);
        assertThat(wire.write(8, 8, 1, false)).isEqualTo(GOOD);
        Path file = snapshot ? largestFileOf(wire.daemon, host.root) : image;
        host.breakDevice(true);
        try {
          Shell.run("! sync -d $1", file);
        } finally {
          host.breakDevice(false);
        }
        host.evict(file, wire.daemon);

        assertThat(fills(wire, 16)).containsOnly(PATTERN);
        assertThat(wire.send("35")).isEqualTo("03/0C/00");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"--lazy-fill", "--zone-size=1M --conventional-zones=0"})
  void aFileSystemThatShutsDownIsACrashWithoutAReboot(String options) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem("xfs", folder, faultTool)) {
      create(host.root, options);
      try (DaemonProcess wire = serve(Map.of())) {
        assertThat(List.of(wire.write(0, 8, 1, true), wire.write(8, 256, 2, false)))
            .containsOnly(GOOD);
        // All that tells of the second write is kept, and its data is not.
        Shell.run("sync $1.platter/*", image);
        host.shutDown();
        wire.daemon.destroyForcibly().waitFor();
      }
      host.mountAgain();

      try (DaemonProcess wire = serve(Map.of())) {
        assertThat(fills(wire, 40).subList(1, 40)).containsOnly(PATTERN);
        assertThat(fills(wire, 1)).containsExactly(1);
        assertThat(wire.write(8, 8, 3, true)).as("where a pointer must stand").isEqualTo(GOOD);
      }
    }
  }

  private void create(Path parent, String options) throws Exception {
    image = parent.resolve("disk.img");
    Drives.createFilled(image, "--size=8M " + options);
  }

  private DaemonProcess serve(Map<String, String> environment, String... options) throws Exception {
    return new DaemonProcess(
        folder,
        environment,
        Stream.concat(
                Stream.of(DaemonProcess.LAUNCHER, "serve", image.toString()),
                Arrays.stream(options))
            .toArray(String[]::new));
  }

  /** Of those that it has open in a folder. A snapshot's have no names. */
  private static Path largestFileOf(Process daemon, Path parent) throws Exception {
    return Path.of(
        Shell.run(
            "ls -SL $(find /proc/$1/fd -lname \"$2/*\" -xtype f) | head -1", daemon.pid(), parent));
  }

  /** The byte that fills each of the first pages. */
  private static List<Integer> fills(DaemonProcess wire, int pages) {
    List<Integer> fills = new ArrayList<>();
    for (int page = 0; page < pages; page++) {
      assertThat(wire.read(8 * page, 8)).isEqualTo(GOOD);
      byte[] data = wire.received(4096);
      assertThat(data).containsOnly(data[0]);
      fills.add(data[0] & 0xFF);
    }
    return fills;
  }
}
