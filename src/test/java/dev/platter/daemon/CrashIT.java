package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Kills the daemon at a random moment of a random workload. Every other seed also drops what was
 * not synced. {@code -Dkills=2000} makes the long run, and {@code -Dkills.from} skips seeds.
 */
@Timeout(60)
class CrashIT {
  @TempDir static Path tools;
  private static Path library;
  @TempDir Path folder;

  @BeforeAll
  static void compile() throws Exception {
    library = SyncRecorder.compile(tools);
  }

  static IntStream seeds() {
    return IntStream.range(Integer.getInteger("kills.from", 0), Integer.getInteger("kills", 12));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void whatWasAcknowledgedIsThere(int seed) throws Exception {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    boolean hostCrashes = seed % 2 == 1;
    int protection = seed % 3 == 1 ? 1 : 0;
    Path image = folder.resolve("disk.img");
    Drive.create(
        image,
        new DriveSpec(
            "generic", 512L * CrashWorkload.BLOCKS, 512, 2, 4096, seed, protection, seed % 3 == 2));
    SyncRecorder shadow = new SyncRecorder(folder.resolve("shadow"), library, image);
    try (DaemonProcess wire = DaemonProcess.serve(image, hostCrashes ? shadow.begin() : Map.of())) {
      CrashWorkload ledger = new CrashWorkload(random, wire, !hostCrashes, protection);
      for (int steps = random.nextInt(60); steps > 0; steps--) {
        assertThat(ledger.step()).isTrue();
      }
      CompletableFuture.delayedExecutor(random.nextInt(100_000), TimeUnit.MICROSECONDS)
          .execute(wire.daemon::destroyForcibly);
      while (ledger.step()) {
        Thread.onSpinWait();
      }
      if (hostCrashes) {
        shadow.crash(random);
      }
      ledger.check(image);
    }
  }
}
