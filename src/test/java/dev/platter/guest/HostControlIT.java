package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Commands on the host act on a running guest: defects, faults, hotplug, a trace and a power cut.
 */
@Timeout(400)
class HostControlIT {
  private static final String SCRIPT =
      """
      exec 2>&1
      # Hands over to the host, and waits for it.
      host() { touch /share/$1; until [ -e /share/$1.done ]; do sleep 0.05; done; }
      get() { dd if=/dev/sda of=/dev/null skip=$1 count=1 iflag=direct 2>/dev/null && echo good || echo bad; }

      host damage
      echo before $(get 5000)
      dd if=/dev/zero of=/dev/sda seek=5000 count=1 oflag=direct status=none
      echo after $(get 5000)

      host interrupt
      sg_format --format --quick --early /dev/sg0 >/dev/null
      until sg_requests /dev/sg0 2>&1 | grep -o 'Medium format corrupted'; do sleep 0.1; done
      sg_format --format --quick --wait /dev/sg0 >/dev/null && sg_turs --low /dev/sg0 && echo rescued

      host hold
      (echo held read $(get 100)) &
      host held
      sg_reset --device --no-esc /dev/sg0
      wait

      host attach
      until [ -e /dev/sdb ]; do sleep 0.1; done
      echo new disk $(cat /sys/block/sdb/size)
      host detach
      while [ -e /dev/sdb ]; do sleep 0.1; done
      echo gone

      mkfs.ext4 -q /dev/sda
      # Or ext4 might flush of its own accord before the cut.
      mount -o commit=3600,noinit_itable /dev/sda /mnt
      echo kept >/mnt/safe
      dd if=/dev/zero of=/mnt/risky bs=64k count=1 status=none
      sync
      yes | dd of=/mnt/risky bs=64k count=1 iflag=fullblock oflag=direct conv=notrunc status=none
      host cut
      """;

  private static final String AFTER_THE_CUT =
      """
      mount /dev/sda /mnt
      cat /mnt/safe
      od -An -tx1 -N1 /mnt/risky
      umount /mnt
      e2fsck -fn /dev/sda >&2 && echo consistent
      """;

  @TempDir Path folder;
  private Workbench bench;
  private FutureTask<Workbench.Output> guest;

  @Test
  void eachReachesTheGuest() throws Exception {
    bench = new Workbench(folder);
    bench.create("disk.img", "--size", "32M");
    bench.create("more.img", "--size", "1M");
    Workbench.Daemon daemon =
        bench.serve("disk.img", "--volatile-cache", "--control", "control.sock");
    Process trace =
        bench
            .command("scripts/platter", List.of("trace", "disk.img", "--json"))
            .redirectOutput(folder.resolve("trace").toFile())
            .start();
    try (daemon) {
      guest = bench.start(1, List.of("--share", ".", "--timeout", "200"), SCRIPT);
      at("damage", "defect add disk.img 5000");
      at("interrupt", "fault add disk.img --format power-cut --at 40");
      at("hold", "fault add disk.img --opcode read --lba 100 --count 1 --hold");
      while (!guest.isDone()
          && !bench
              .platter("fault", "list", "disk.img", "--json")
              .out()
              .contains("\"waiting\" : 1")) {
        Thread.sleep(20);
      }
      at("held", "info disk.img");
      at("attach", "attach more.img --control control.sock");
      at("detach", "detach more.img");
      at("cut", "power-cut disk.img");
      assertThat(guest.get().out().lines())
          .containsExactly(
              "before bad",
              "after good",
              "Medium format corrupted",
              "rescued",
              "held read good",
              "new disk 2048",
              "gone");
      assertThat(bench.guest(1, List.of(), AFTER_THE_CUT).out().lines())
          .containsExactly("kept", " 00", "consistent");
    }
    assertThat(trace.waitFor()).isZero();
    assertThat(Files.readString(folder.resolve("trace")))
        .containsSubsequence(
            "03/11/00 medium error", "\"FORMAT UNIT\"", "response reset", "LOGICAL UNIT RESET");
  }

  private void at(String point, String command) throws Exception {
    bench.await(point, guest);
    bench.platter(command.split(" "));
    Files.createFile(folder.resolve(point + ".done"));
  }
}
