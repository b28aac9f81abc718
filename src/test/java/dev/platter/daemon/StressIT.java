package dev.platter.daemon;

import static dev.platter.daemon.DaemonProcess.GOOD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.cli.Invocation;
import dev.platter.iscsi.PlainSession;
import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What the simulator cannot reach: two virtio queues and two iSCSI sessions work on one drive at
 * once, until the daemon is killed. {@code -Dstress.seed} and {@code -Dstress.steps} vary it.
 */
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class StressIT {
  private static final long SEED = Long.getLong("stress.seed", 1);
  private static final int STEPS = Integer.getInteger("stress.steps", 300);
  private static final int LANES = 4;
  private static final int BLOCKS = 4096;
  private static final int ZONE_BLOCKS = BLOCKS / LANES;
  private static final byte PATTERN = 0x5a;
  private static final byte[] NONE = {};

  /** One way to the drive, for one thread. */
  private interface Lane {
    String send(String cdb, byte[] dataOut, byte[] dataIn) throws IOException;
  }

  private interface Step {
    void take(int number, Lane lane, Random random) throws IOException;
  }

  @TempDir Path folder;
  private Path image;
  private int blockSize = 512;

  /** What fills each block. No two threads change the same one. */
  private final byte[] fills = new byte[BLOCKS];

  /** The lanes take turns along the drive, a few blocks each, so that they share pages. */
  @ParameterizedTest
  @CsvSource({
    "512, --lazy-fill, --volatile-cache",
    "520, --lazy-fill, --timing=none",
    "512, --lazy-fill --protection=1 --physical-block-size=4096, --volatile-cache",
    "520, --lazy-fill, --snapshot",
    "512, --protection=1, --snapshot"
  })
  void neighboursKeepTheirData(int size, String options, String serving) throws Exception {
    blockSize = size;
    create(options);
    int stripe = new Random(SEED).nextInt(2, 6) | 1;

    stress(
        serving,
        STEPS,
        (number, lane, random) -> {
          int start = (random.nextInt(BLOCKS / LANES / stripe) * LANES + number) * stripe;
          int lba = start + random.nextInt(stripe);
          int blocks = 1 + random.nextInt(start + stripe - lba);
          switch (random.nextInt(40)) {
            case 0 -> send(lane, "35", NONE);
            case 1 -> send(lane, "07", Exchange.hex("00000004 %08x".formatted(lba)));
            case 2, 3, 4 -> {
              send(
                  lane,
                  "42 00 00000000 00 0018",
                  Exchange.hex("0016 0010 00000000 %016x %08x 00000000".formatted(lba, blocks)));
              Arrays.fill(fills, lba, lba + blocks, (byte) 0);
            }
            default -> write(lane, lba, blocks, random);
          }
          check(lane, start, stripe);
        });

    if (serving.equals("--snapshot")) {
      Arrays.fill(fills, PATTERN);
    }
    checkAfterTheKill();
  }

  @ParameterizedTest
  @ValueSource(strings = {"--lazy-fill", "--no-lazy-fill"})
  void eachZoneFollowsItsWriter(String fill) throws Exception {
    create(fill + " --zone-size=512k --conventional-zones=0");
    int[] written = new int[LANES];

    stress(
        "--volatile-cache",
        STEPS,
        (zone, lane, random) -> {
          int start = zone * ZONE_BLOCKS;
          int blocks = 8 * random.nextInt(1, 5);
          if (written[zone] + blocks > ZONE_BLOCKS || random.nextInt(200) == 0) {
            send(lane, "94 04 %016x".formatted(start), NONE);
            Arrays.fill(fills, start, start + ZONE_BLOCKS, PATTERN);
            written[zone] = 0;
          } else if (random.nextInt(40) == 0) {
            send(lane, "35", NONE);
          } else {
            write(lane, start + written[zone], blocks, random);
            written[zone] += blocks;
          }
          check(lane, start + random.nextInt(ZONE_BLOCKS - 32), 32);
        });

    checkAfterTheKill();
  }

  @Test
  void protectedBlocksHoldOneWritesDataWithItsOwnTuples() throws Exception {
    create("--protection=1");
    String range = " 00 00000000 00 0800";

    stress(
        "--timing=none",
        STEPS / 15,
        (number, lane, random) -> {
          switch (random.nextInt(12)) {
            case 0 -> send(lane, "41" + range, DaemonProcess.blocksOf(1, random.nextInt()));
            case 1 ->
                send(
                    lane,
                    "42 00 00000000 00 0018",
                    Exchange.hex("0016 0010 00000000 0000000000000000 00000800 00000000"));
            case 2 -> send(lane, "2f" + range, NONE);
            default -> send(lane, "2a" + range, DaemonProcess.blocksOf(0x800, random.nextInt()));
          }
          byte[] data = new byte[1 << 20];
          assertThat(lane.send("28" + range, NONE, data)).isEqualTo(GOOD);
          assertThat(Arrays.mismatch(data, DaemonProcess.blocksOf(0x800, data[0])))
              .as("where another write begins")
              .isNegative();
        });
  }

  private void create(String options) throws Exception {
    image = folder.resolve("disk.img");
    Drives.createFilled(
        image,
        "--spares=32768 --block-size=%d --size=%d %s"
            .formatted(blockSize, BLOCKS * blockSize, options));
    Arrays.fill(fills, PATTERN);
  }

  private void stress(String option, int steps, Step step) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(LANES);
    try (DaemonProcess wire =
            new DaemonProcess(
                folder,
                Map.of("TMPDIR", folder.toString()),
                DaemonProcess.LAUNCHER,
                "serve",
                image.toString(),
                option,
                "--iscsi=127.0.0.1:0");
        CommandQueue second = wire.addQueue(1);
        PlainSession third = new PlainSession(port(), 1);
        PlainSession fourth = new PlainSession(port(), 2)) {
      List<Lane> lanes = List.of(laneOf(wire.queue), laneOf(second), third::send, fourth::send);
      List<Callable<Void>> work = new ArrayList<>();
      for (int i = 0; i < LANES; i++) {
        int number = i;
        Random random = new Random(new SplittableRandom(SEED * LANES + i).nextLong());
        work.add(
            () -> {
              for (int done = 0; done < steps; done++) {
                step.take(number, lanes.get(number), random);
              }
              return null;
            });
      }
      for (Future<Void> lane : threads.invokeAll(work)) {
        lane.get();
      }
      wire.daemon.destroyForcibly().waitFor();
    } finally {
      threads.shutdownNow();
    }
  }

  private int port() {
    return Integer.parseInt(
        Invocation.platter("info", image)
            .succeeds()
            .replaceAll("(?s).*iscsi://127.0.0.1:(\\d+).*", "$1"));
  }

  private void checkAfterTheKill() throws Exception {
    try (DaemonProcess wire = DaemonProcess.serve(image, Map.of())) {
      for (int lba = 0; lba < BLOCKS; lba += ZONE_BLOCKS) {
        check(laneOf(wire.queue), lba, ZONE_BLOCKS);
      }
    }
  }

  /** Zeros and the pattern are what lazy fill and snapshots can mistake. */
  private void write(Lane lane, int lba, int blocks, Random random) throws IOException {
    for (int block = lba; block < lba + blocks; block++) {
      fills[block] =
          random.nextInt(4) > 0 ? (byte) random.nextInt() : random.nextBoolean() ? 0 : PATTERN;
    }
    send(lane, "2a 00 %08x 00 %04x".formatted(lba, blocks), expected(lba, blocks));
  }

  private void check(Lane lane, int lba, int blocks) throws IOException {
    byte[] data = new byte[blocks * blockSize];
    assertThat(lane.send("28 00 %08x 00 %04x".formatted(lba, blocks), NONE, data)).isEqualTo(GOOD);
    assertThat(Arrays.mismatch(data, expected(lba, blocks)))
        .as("the first wrong byte from block %d", lba)
        .isNegative();
  }

  private byte[] expected(int lba, int blocks) {
    byte[] data = new byte[blocks * blockSize];
    for (int block = 0; block < blocks; block++) {
      Arrays.fill(data, block * blockSize, (block + 1) * blockSize, fills[lba + block]);
    }
    return data;
  }

  private static void send(Lane lane, String cdb, byte[] dataOut) throws IOException {
    assertThat(lane.send(cdb, dataOut, NONE)).as(cdb).isEqualTo(GOOD);
  }

  private static Lane laneOf(CommandQueue queue) {
    return (cdb, dataOut, dataIn) -> {
      String outcome = queue.send(cdb, dataOut, dataIn.length);
      System.arraycopy(queue.received(dataIn.length), 0, dataIn, 0, dataIn.length);
      return outcome;
    };
  }
}
