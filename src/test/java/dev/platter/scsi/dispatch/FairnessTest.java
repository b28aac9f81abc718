package dev.platter.scsi.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Nexus;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever needs the unit alone waits for the commands that are running, and for no later one. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FairnessTest {
  @TempDir Path folder;

  /** A write with FUA that stays in execution, as if its sync were slow, until it is let go. */
  private static final class SlowWrite extends ForwardingTask {
    final CompletableFuture<Void> syncing = new CompletableFuture<>();
    final CompletableFuture<Void> synced = new CompletableFuture<>();

    SlowWrite() {
      super(new Exchange(0, "2a 08 00000000 00 0001", "00".repeat(512), 0));
    }

    @Override
    public void complete(int status, byte[] sense, int transferred) {
      syncing.complete(null);
      synced.join();
      super.complete(status, sense, transferred);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"abort", "reset", "power cut", "MODE SELECT", "unplug"})
  void writesThatOverlapWithoutEndDoNotHoldItUp(String what) throws Exception {
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 0, 8, 1));
    try (Drive drive =
        Drive.open(image, new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM))) {
      Target target = new Target(drive);
      Nexus nexus = target.connect();
      nexus.submit(new Exchange(0, "00", "", 0));
      SlowWrite running = new SlowWrite();
      nexus.submit(running);
      running.syncing.join();

      FutureTask<Object> alone =
          new FutureTask<>(
              () -> {
                switch (what) {
                  case "abort" -> nexus.manage(Nexus.Function.ABORT_TASK, 0, 1);
                  case "reset" -> nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
                  case "power cut" -> target.cutPower(1, 0);
                  case "unplug" -> target.unplug();
                  default -> nexus.submit(new Exchange(0, "15 10", "", 0));
                }
                return what;
              });
      startAndLetWait(alone);
      SlowWrite later = new SlowWrite();
      Thread writer = startAndLetWait(() -> nexus.submit(later));
      running.synced.complete(null);

      assertThat(alone.get()).isEqualTo(what);
      later.synced.complete(null);
      writer.join();
      target.unplug();
    }
  }

  private static Thread startAndLetWait(Runnable work) {
    Thread thread = new Thread(work);
    thread.start();
    while (thread.isAlive() && thread.getState() != Thread.State.WAITING) {
      Thread.onSpinWait();
    }
    return thread;
  }
}
