package dev.platter.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** QEMU's ways with guest memory: each works, or fails with its cure and without wrong data. */
@Timeout(240)
class MemoryIT {
  /** A program's buffers then come from the DIMMs, and the kernel's own from the base memory. */
  private static final String USE_THE_DIMMS =
      """
      for block in $(grep -l offline /sys/devices/system/memory/memory*/state | head -n $dimms); do
        echo online_movable >$block
      done
      """;

  /** Some distributions' kernels would put anything in a DIMM, the rings too. */
  private static final List<String> DIMMS_START_OFFLINE =
      List.of("--append", "memhp_default_state=offline");

  @TempDir Path folder;

  @Test
  void aDimmThatIsNotSharedFailsItsWrites() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "8M");
    List<String> options = new ArrayList<>(DIMMS_START_OFFLINE);
    options.addAll(
        Workbench.qemuArgs(
            "-m",
            "512M,slots=1,maxmem=2G",
            "-object",
            "memory-backend-file,id=own,size=128M,mem-path=" + folder.resolve("dimm"),
            "-device",
            "pc-dimm,memdev=own"));
    Workbench.Daemon daemon = bench.serve("disk.img");
    try (daemon) {
      String script =
          "dimms=1\n"
              + USE_THE_DIMMS
              + "yes | dd of=/dev/sda bs=1M count=1 iflag=fullblock oflag=direct conv=fsync || echo failed";
      assertThat(bench.guest(1, options, script).out()).isEqualTo("failed\n");
    }
    assertThat(folder.resolve("daemon.log")).content().contains("not shared; add share=on");
    assertThat(Files.readAllBytes(folder.resolve("disk.img"))).isEqualTo(new byte[8 << 20]);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stable", "new"})
  void manyDimmsHotplugAndADirtyLogLeaveALoadUnharmed(String age) throws Exception {
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", age));
    bench.create("disk.img", "--size", "8M");
    Path monitor = folder.resolve("qmp.sock");
    List<String> options = new ArrayList<>(List.of("--share", "."));
    options.addAll(Qmp.launchOptions(monitor));
    options.addAll(DIMMS_START_OFFLINE);
    options.addAll(Workbench.qemuArgs("-m", "512M,slots=16,maxmem=8G"));
    for (int dimm = 0; dimm < 11; dimm++) {
      // The guest leaves the last two offline, so the host needs no huge pages.
      String backend =
          "memory-backend-memfd,size=128M,share=on,id=m"
              + dimm
              + (dimm == 9 ? ",hugetlb=on,reserve=off" : "");
      options.addAll(Workbench.qemuArgs("-object", backend));
      if (dimm < 10) {
        options.addAll(Workbench.qemuArgs("-device", "pc-dimm,memdev=m" + dimm));
      }
    }
    String script =
        "dimms=9\n"
            + USE_THE_DIMMS
            + """
        blocks=$(ls /sys/devices/system/memory)
        until [ -e enough ]; do
          badblocks -w -t random -b 4096 -c 64 /dev/sda 2>&1 || echo failed
          [ "$(ls /sys/devices/system/memory)" = "$blocks" ] || touch plugged
          touch running
        done
        dmesg | grep 'I/O error' || echo no errors
        """;
    Workbench.Daemon daemon = bench.serve("disk.img");
    try (daemon) {
      FutureTask<Workbench.Output> guest = bench.start(1, options, script);
      bench.await("running", guest);
      try (Qmp qmp = new Qmp(monitor)) {
        // Without KVM, a dirty bitmap crashes QEMU 7.2 whatever its devices are.
        boolean logs = age.equals("new");
        if (logs) {
          qmp.execute("calc-dirty-rate", "'calc-time': 1, 'mode': 'dirty-bitmap'");
        }
        qmp.execute("device_add", "'driver': 'pc-dimm', 'id': 'late', 'memdev': 'm10'");
        while (logs && !qmp.execute("query-dirty-rate", "").contains("\"measured\"")) {
          Thread.sleep(100);
        }
        bench.await("plugged", guest);
        qmp.execute("device_del", "'id': 'late'");
        while (qmp.execute("query-memory-devices", "").contains("\"late\"")) {
          Thread.sleep(100);
        }
      }
      Files.delete(folder.resolve("running"));
      bench.await("running", guest);
      Files.createFile(folder.resolve("enough"));
      assertThat(guest.get().out().lines()).containsExactly("no errors");
    }
    assertThat(folder.resolve("daemon.log")).content().doesNotContain("WARN", "ERROR");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stable", "new"})
  void behindAnIommuDataIsRightThroughPausesAndADriverReload(String age) throws Exception {
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", age));
    bench.create("disk.img", "--size", "2M");
    Path monitor = folder.resolve("qmp.sock");
    List<String> options = new ArrayList<>(List.of("--share", ".", "--cpus", "2"));
    options.addAll(Qmp.launchOptions(monitor));
    options.addAll(
        Workbench.qemuArgs(
            "-machine",
            "q35",
            "-device",
            "intel-iommu",
            // Such a ring has seven pages, which Linux scatters.
            "-global",
            "vhost-user-scsi.virtqueue_size=1024",
            "-global",
            "vhost-user-scsi.iommu_platform=on",
            "-global",
            "vhost-user-scsi-pci.disable-legacy=on"));
    String script =
        """
        # QEMU itself reads the rings of the firmware when Linux resets the device.
        dmesg -c >/dev/null
        adapter=$(readlink -f /sys/block/sda/device/../../../..)
        grep -o ^DMA $adapter/iommu_group/type
        until [ -e enough ]; do
          badblocks -w -t random -b 4096 -c 16 /dev/sda 2>&1 || echo failed
          touch running
        done
        for action in unbind bind; do basename $adapter >/sys/bus/pci/drivers/virtio-pci/$action; done
        until [ -e /dev/sda ]; do sleep 0.1; done
        seq 200000 | dd of=/dev/sda bs=1M count=1 iflag=fullblock oflag=direct status=none
        dmesg | grep -E 'I/O error|DMAR.*fault addr' || echo no errors
        """;
    Workbench.Daemon daemon = bench.serve("disk.img");
    try (daemon) {
      FutureTask<Workbench.Output> guest = bench.start(1, options, script);
      bench.await("running", guest);
      try (Qmp qmp = new Qmp(monitor)) {
        for (int pause = 0; pause < 10; pause++) {
          qmp.execute("stop", "");
          qmp.execute("cont", "");
          Thread.sleep(50);
        }
      }
      Files.createFile(folder.resolve("enough"));
      assertThat(guest.get().out().lines()).containsExactly("DMA", "no errors");
    }
    String numbers =
        IntStream.rangeClosed(1, 200_000)
            .mapToObj(number -> number + "\n")
            .collect(Collectors.joining());
    assertThat(Files.readString(folder.resolve("disk.img"), ISO_8859_1))
        .startsWith(numbers.substring(0, 1 << 20));
    assertThat(folder.resolve("daemon.log")).content().doesNotContain("WARN", "ERROR");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stable", "new"})
  void tooManyQueuesEndTheBootWithTheReason(String age) throws Exception {
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", age));
    bench.create("disk.img", "--size", "8M");
    List<String> words = new ArrayList<>(List.of("run", "disk.img", "--timeout", "60s"));
    words.addAll(List.of("--qemu-arg=-global", "--qemu-arg=vhost-user-scsi.num_queues=255"));
    words.addAll(List.of("--", "true"));
    Process run = bench.command("scripts/platter", words).redirectErrorStream(true).start();
    // QEMU 10 says so itself. For 7.2 the daemon does.
    assertThat(run.inputReader().lines())
        .anyMatch(line -> line.matches(".*(backend is 254|num_queues).*"));
    assertThat(run.waitFor()).isEqualTo(1);
  }
}
