package dev.platter.daemon;

import static dev.platter.daemon.DaemonProcess.GOOD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Shell;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * On real file systems that fill up or fail under a mapped image, GOOD means that the data moved.
 * When Java reports a bus error depends on the JIT, so the daemon is cold, half warm or hot. The
 * seed decides the requests and when the fault comes; {@code -Dhost.seed} picks another.
 */
@Timeout(120)
class FailingFileSystemIT {
  private static final int PAGE = 4096;
  private static final int FOLIO = 2 << 20;
  private static final int PAGES = 2048;

  @TempDir static Path tools;
  private static Path faultTool;

  @TempDir Path folder;
  private final Random random = new Random(Integer.getInteger("host.seed", 1));

  @BeforeAll
  static void compile() throws Exception {
    faultTool = SmallFileSystem.compileFaultTool(tools);
  }

  @ParameterizedTest
  @CsvSource({
    "ext4, 0, 1",
    "ext4, 1200, 1",
    "ext4, 50000, 1",
    "ext4, 50000, 0",
    "xfs, 1200, 0",
    "xfs, 50000, 1",
    "btrfs, 20000, 1",
    "overlay, 5000, 1",
    "ext2, 1200, 1"
  })
  void readsFailWhileTheHostsDiskDoes(String kind, int warmUp, int rseq) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem(kind, folder, faultTool)) {
      Path image = numberedImage(host);
      try (DaemonProcess wire =
          serve(image, Map.of("GLIBC_TUNABLES", "glibc.pthread.rseq=" + rseq))) {
        for (int round = 0; round < 3; round++) {
          // Every chunk becomes hot, however short the warm-up.
          for (int page = 0; page < PAGES; page += 16) {
            assertThat(wire.read(8 * page, 8)).isEqualTo(GOOD);
          }
          assertThat(failuresIn(wire, round == 0 ? warmUp : random.nextInt(500))).isZero();
          FutureTask<Void> fault =
              inBackground(
                  () -> {
                    host.breakDevice(true);
                    host.evict(image, wire.daemon);
                  });
          // Reads beside the fault would warm the daemon, so the first round has none.
          while (round > 0 && !fault.isDone()) {
            failuresIn(wire, 1);
          }
          fault.get();
          try {
            assertThat(failuresIn(wire, 200)).isPositive();
          } finally {
            host.breakDevice(false);
          }
        }
        assertThat(failuresIn(wire, 200)).isZero();
      }
    }
  }

  /** The image loses its disk space behind the daemon's back, to a hole or to a shared extent. */
  @ParameterizedTest
  @CsvSource({
    "ext4, 0",
    "ext4, 1200",
    "ext4, 50000",
    "xfs, 1200",
    "xfs, 50000",
    "tmpfs, 20000",
    "overlay, 5000"
  })
  void writesThatNeedSpaceFailWhileThereIsNone(String kind, int warmUp) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem(kind, folder, faultTool)) {
      Path image = numberedImage(host);
      Map<Integer, Integer> acknowledged = new HashMap<>();
      try (DaemonProcess wire = serve(image, Map.of())) {
        assertThat(IntStream.range(0, 8).mapToObj(part -> wire.read(part * PAGES, PAGES)))
            .containsOnly(GOOD);
        // On few chunks, so that even the short warm-up has them written through the mapping.
        for (int i = warmUp + random.nextInt(100); i > 0; i--) {
          assertThat(wire.write(8 * random.nextInt(PAGES / 8), 8, 1, false)).isEqualTo(GOOD);
        }
        Shell.run(
            kind.equals("xfs") ? "cp --reflink=always $1 $1.copy" : "fallocate -p -l 8M $1", image);
        host.fill();

        Set<String> outcomes = new HashSet<>();
        for (int page : random.ints(0, PAGES).distinct().limit(PAGES / 2).toArray()) {
          int fill = 2 + random.nextInt(200);
          String outcome = wire.write(8 * page, 8, fill, false);
          outcomes.add(outcome);
          if (outcome.equals(GOOD)) {
            acknowledged.put(page, fill);
          }
        }
        assertThat(outcomes).contains("07/27/07").isSubsetOf(GOOD, "07/27/07");
        host.makeRoom();
        assertThat(wire.write(8, 8, 255, true)).isEqualTo(GOOD);
        acknowledged.put(1, 255);
      }
      assertHolds(image, acknowledged);
    }
  }

  /** A read by another program puts a sparse image's data and its holes into the same folios. */
  @ParameterizedTest
  @CsvSource({"ext4, true", "ext4, false", "xfs, true", "xfs, false", "btrfs, false"})
  void overwritingASparseImageTakesNoMoreSpace(String kind, boolean full) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem(kind, folder, faultTool)) {
      Path image = host.root.resolve("disk.img");
      Drive.create(image, new DriveSpec("generic", 40L * FOLIO, 512, 0, 8, 1));
      Map<Integer, Integer> acknowledged = new HashMap<>();
      try (DaemonProcess wire = serve(image, Map.of())) {
        for (int folio = 0; folio < 40; folio++) {
          assertThat(wire.write(folio * FOLIO / 512, 128, 1, false)).isEqualTo(GOOD);
        }
        assertThat(wire.send("35")).isEqualTo(GOOD);
        host.evict(image, wire.daemon);
        Shell.run("cat $1 >/dev/null", image);
        if (full) {
          host.fill();
        }
        for (int folio = 0; folio < 40; folio++) {
          int page = folio * FOLIO / PAGE + random.nextInt(16);
          assertThat(wire.read(8 * page, 8)).isEqualTo(GOOD);
          String outcome = wire.write(8 * page, 8, 2, false);
          // XFS reserves blocks for its own records, even for an overwrite.
          assertThat(outcome).isIn(GOOD, full && kind.equals("xfs") ? "07/27/07" : GOOD);
          acknowledged.put(page, outcome.equals(GOOD) ? 2 : 1);
        }
        assertThat(wire.send("35")).isEqualTo(GOOD);
      }
      assertHolds(image, acknowledged);
      assertThat(512 * Long.parseLong(Shell.run("stat -c %b $1", image))).isLessThan(3 << 20);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void coldReadsWorkWithAndWithoutIoUring(boolean forbidden) throws Exception {
    try (SmallFileSystem host = new SmallFileSystem("ext4", folder, faultTool)) {
      Path image = numberedImage(host);
      Shell.run("sync $1", image);
      try (DaemonProcess wire =
          new DaemonProcess(
              folder,
              Map.of(),
              faultTool.toString(),
              "uring",
              forbidden ? "forbid" : "allow",
              DaemonProcess.LAUNCHER,
              "serve",
              image.toString())) {
        host.evict(image, wire.daemon);
        assertThat(failuresIn(wire, 2000)).isZero();
        String open = Shell.run("ls -l /proc/$1/fd", wire.daemon.pid());
        boolean usable = !forbidden && Shell.run("$1 uring probe -", faultTool).equals("yes");
        assertThat(open.contains("[io_uring]")).isEqualTo(usable);
        assertThat(Files.readString(folder.resolve("log")).contains("without io_uring"))
            .isEqualTo(!usable);

        host.evict(image, wire.daemon);
        assertThat(wire.read(0, 2048)).isEqualTo(GOOD);
        assertThat(ByteBuffer.wrap(wire.received(1 << 20), 255 * PAGE, PAGE))
            .isEqualTo(numberedPage(255));
      }
    }
  }

  /** Returns how many reads failed. Each of the others must have brought its own page. */
  private int failuresIn(DaemonProcess wire, int reads) {
    int failures = 0;
    for (int done = 0; done < reads; ) {
      int[] lbas = random.ints(1 + random.nextInt(16), 0, PAGES).map(page -> 8 * page).toArray();
      List<CommandQueue.Reply> results = wire.queue.readTogether(lbas);
      for (int i = 0; i < lbas.length; i++, done++) {
        if (results.get(i).outcome().equals(GOOD)) {
          assertThat(results.get(i).data().mismatch(numberedPage(lbas[i] / 8)))
              .as("the first wrong byte")
              .isNegative();
        } else {
          assertThat(results.get(i).outcome()).isEqualTo("03/11/00");
          failures++;
        }
      }
    }
    return failures;
  }

  private static Path numberedImage(SmallFileSystem host) throws Exception {
    Path image = host.root.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", (long) PAGES * PAGE, 512, 0, 8, 1));
    try (FileChannel file = FileChannel.open(image, StandardOpenOption.WRITE)) {
      for (int page = 0; page < PAGES; page++) {
        file.write(numberedPage(page));
      }
    }
    return image;
  }

  private static ByteBuffer numberedPage(int page) {
    ByteBuffer data = ByteBuffer.allocate(PAGE);
    for (int at = 0; at < PAGE; at += 64) {
      data.putInt(at, page + 1);
    }
    return data;
  }

  private static void assertHolds(Path image, Map<Integer, Integer> fills) throws IOException {
    byte[] content = Files.readAllBytes(image);
    fills.forEach(
        (page, fill) ->
            assertThat(Arrays.copyOfRange(content, page * PAGE, (page + 1) * PAGE))
                .as("page %d", page)
                .containsOnly(fill));
  }

  private DaemonProcess serve(Path image, Map<String, String> environment) throws Exception {
    DaemonProcess wire =
        new DaemonProcess(folder, environment, DaemonProcess.LAUNCHER, "serve", image.toString());
    Shell.run("sync -f $1", image);
    return wire;
  }

  private interface Fault {
    void make() throws Exception;
  }

  private FutureTask<Void> inBackground(Fault fault) {
    long delayMillis = random.nextInt(20);
    FutureTask<Void> task =
        new FutureTask<>(
            () -> {
              Thread.sleep(delayMillis);
              fault.make();
              return null;
            });
    new Thread(task).start();
    return task;
  }
}
