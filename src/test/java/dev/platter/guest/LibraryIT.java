package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.Shell;
import dev.platter.daemon.GuestResult;
import dev.platter.daemon.TestDrive;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tests that a user of the library would write, with the guest and with an iSCSI initiator. */
@Timeout(300)
class LibraryIT {
  @TempDir Path folder;

  @Test
  void theGuestHasAllDrivesAndItsCommandSeesTheirFaults() throws Exception {
    try (TestDrive first = TestDrive.create(folder, "generic", 1 << 20)) {
      TestDrive second = TestDrive.builder(folder).name("b.img").size(2 << 20).startBeside(first);
      second.damage(4000);

      GuestResult result =
          second.run("sh", "-c", "cat /sys/block/sd?/size; cat; sg_verify --lba=4000 /dev/sg1");

      // sg3_utils has 18 for a medium error with an LBA.
      assertThat(result.status()).isEqualTo(18);
      assertThat(result.out()).isEqualTo("2048\n4096\n");
      assertThat(result.err()).contains("lba=0xfa0");
    }
  }

  @Test
  void anInterruptEndsTheGuestAndLeavesTheDriveUsable() throws Exception {
    try (TestDrive drive = TestDrive.create(folder, "generic", 1 << 20)) {
      int rule = drive.addFault(Map.of("opcode", "0x2f", "hold", "true"));
      FutureTask<GuestResult> run = new FutureTask<>(() -> drive.run("sg_verify", "/dev/sg0"));
      Thread thread = new Thread(run);
      thread.start();
      while (drive.waiting(rule) == 0 && !run.isDone()) {
        Thread.sleep(20);
      }

      thread.interrupt();

      assertThatThrownBy(run::get).hasCauseInstanceOf(InterruptedException.class);
      drive.clearFaults();
      assertThat(drive.run("sg_verify", "/dev/sg0")).isEqualTo(new GuestResult(0, "", ""));
    }
  }

  @Test
  void libiscsiReachesEachDrive() throws Exception {
    try (TestDrive first = TestDrive.builder(folder).size(1 << 20).iscsi().start()) {
      TestDrive second = TestDrive.builder(folder).name("b.img").size(2 << 20).startBeside(first);

      assertThat(
              Shell.run(
                  "for url; do iscsi-readcapacity16 --size \"$url\"; done",
                  first.iscsiUrl(),
                  second.iscsiUrl()))
          .isEqualTo("1048576\n2097152");
    }
  }
}
