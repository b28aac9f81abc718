package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveSummary;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A large guest that is paused, rebooted and replaced while its drive formats. */
@Timeout(300)
class VmLifeIT {
  @TempDir Path folder;

  @Test
  void formatsOutlastPausesARebootAndQemuLeaving() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "128M");
    Path monitor = folder.resolve("qmp.sock");
    String script =
        """
        if sg_reassign --grown /dev/sg0 | grep -q 'list: 0'; then
          echo working
          sg_format --format --quick --wait /dev/sg0 >&2 || exit
          seq -s: 200000 >/tmp/piece
          for i in $(seq 32); do head -c 1048576 /tmp/piece; done >/tmp/data
          echo 32767 >/sys/block/sda/queue/max_sectors_kb
          dd if=/tmp/data of=/dev/sda bs=32M oflag=direct status=none
          dd if=/dev/sda bs=32M count=1 iflag=direct status=none | cmp - /tmp/data && echo same
          sg_reassign --address=1 /dev/sg0
          sg_format --format --quick --early --cmplst=0 /dev/sg0 >&2
          reboot -f
        fi
        sg_turs --low /dev/sg0 && echo rebooted
        sg_format --format --quick --early /dev/sg0 >&2
        """;
    List<String> options =
        List.of(
            "--memory",
            "5G",
            "--cpus",
            "2",
            "--qemu-arg",
            "-action",
            "--qemu-arg",
            "reboot=reset",
            "--qemu-arg",
            "-qmp",
            "--qemu-arg",
            "unix:" + monitor + ",server=on,wait=off");
    Workbench.Daemon daemon = bench.serve("disk.img", "--format-time", "4s");
    try (daemon) {
      FutureTask<Workbench.Output> guest = new FutureTask<>(() -> bench.guest(1, options, script));
      new Thread(guest).start();
      while (!guest.isDone() && !DriveSummary.of(folder.resolve("disk.img")).formatCorrupt()) {
        Thread.sleep(20);
      }
      pauseAndResume(monitor);
      assertThat(guest.get().out().lines()).containsExactly("working", "same", "rebooted");
      assertThat(
              bench
                  .guest(1, List.of(), "sg_turs --low /dev/sg0 && sg_reassign --grown /dev/sg0")
                  .out())
          .contains("list: 0");
    }
  }

  private static void pauseAndResume(Path monitor) throws IOException, InterruptedException {
    try (Qmp qmp = new Qmp(monitor)) {
      for (String command : List.of("stop", "cont", "stop", "cont", "stop", "cont")) {
        qmp.execute(command, "");
        Thread.sleep(100);
      }
    }
  }
}
