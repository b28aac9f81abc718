package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.model.Models;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What storage tools and file systems expect of a disk. */
class CompleteDiskIT {
  @TempDir Path folder;

  @Test
  void noToolComplainsOfAnyModel() throws Exception {
    Workbench bench = new Workbench(folder);
    List<String> run = new ArrayList<>(List.of("run"));
    for (String model : Models.BUILT_IN) {
      bench.create(model, "--size", model.equals("zoned") ? "1G" : "8M", "--model", model);
      run.add(model);
    }
    String script =
        """
        for disk in /dev/sg*; do
          for tool in 'smartctl -x' 'sg_logs -a' 'sg_logs -aa' 'sg_vpd -a' sg_opcodes 'sdparm -a'; do
            $tool $disk || echo "$tool $disk: status $?" >&2
          done
        done
        """;
    run.addAll(List.of("--", "sh", "-c", script));
    Workbench.Output output = bench.platter(run.toArray(String[]::new));
    // sdparm exits with 5 when it has tried a page that the drive lacks. The Atlas is older than
    // background scans and REPORT SUPPORTED OPERATION CODES. The zoned drive lacks the log of zone
    // statistics.
    // From 7.4 on, smartctl exits with 4 on any drive without the optional log page 19h.
    boolean wantsPage19 = output.out().contains("does not support General statistics");
    assertThat(
            output
                .err()
                .lines()
                .filter(line -> !line.matches(".*refuses command.*|sdparm .*: status 5"))
                .filter(
                    line ->
                        !(wantsPage19
                            && line.matches("smartctl -x /dev/sg(?![49]:)\\d+: status 4"))))
        .containsExactly(
            "smartctl -x /dev/sg4: status 4",
            "Report supported operation codes: Illegal request, Invalid opcode",
            "sg_opcodes /dev/sg4: status 9",
            "smartctl -x /dev/sg9: status 4");
    assertThat(output.out().replace("Command failed due to ICRC error", ""))
        .doesNotContainIgnoringCase(
            "failed", "invalid field", "bad ", "too short", "unable to", "truncated")
        .contains("SMART Health Status: OK", "Accumulated start-stop cycles", "GList Size = 0")
        .containsPattern("Pending defects (log )?page");
  }

  @Test
  void fstrimFreesHostSpaceWhileAnotherDiskFormatsOverLegacyVirtio() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "128M");
    bench.create("busy.img", "--size", "8M");
    List<String> legacy = Workbench.qemuArgs("-global", "vhost-user-scsi-pci.disable-modern=on");
    Workbench.Daemon daemon = bench.serve("disk.img", "busy.img", "--format-time", "1h");
    try (daemon) {
      String script =
          """
          set -e
          cut -c 33 /sys/block/sda/device/../../../features
          sg_format --format --quick --early /dev/sg1 >&2
          mkfs.ext4 -q /dev/sda
          mount -t ext4 /dev/sda /mnt
          dd if=/dev/zero of=/mnt/big bs=1M count=64 conv=fsync status=none
          sg_get_lba_status --lba=60000 -bb /dev/sg0 | sed 's/.*p_status: //; s/ .*//'
          rm /mnt/big
          sync
          fstrim /mnt
          umount /mnt
          sg_get_lba_status --lba=60000 -bb /dev/sg0 | sed 's/.*p_status: //; s/ .*//'
          sg_requests /dev/sg1 2>&1 | grep -o 'format in progress'
          sg_persist -n --out --register --param-sark=abc --param-aptpl /dev/sg0
          sg_persist -n --read-keys /dev/sg0 | grep -o 0xabc
          """;
      // No VERSION_1; mapped; deallocated.
      assertThat(bench.guest(2, legacy, script).out().lines())
          .containsExactly("0", "0", "1", "format in progress", "0xabc");
    }
    assertThat(bench.run("/usr/bin/du", List.of("-m", "disk.img")).out())
        .matches("\\d\\s+disk.img\\s*");
  }

  @Test
  void sgSanitizeAndTheSelfTestsDoTheirWork() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "8M", "--model", "seagate-rev-j");
    bench.platter("defect", "add", "disk.img", "9000");
    String script =
        """
        show() { dd if=/dev/sda skip=7 count=1 iflag=direct status=none | od -An -tx1 -N2; }
        smartctl -t long /dev/sg0 >/dev/null
        smartctl -l selftest /dev/sg0
        printf AB >/tmp/pattern
        for kind in --block --crypto; do
          sg_sanitize --overwrite --pattern=/tmp/pattern --quick --wait /dev/sg0 >&2 && show
          sg_sanitize $kind --quick --wait /dev/sg0 >&2 && show
        done
        """;
    assertThat(bench.platter("run", "disk.img", "--", "sh", "-c", script).out())
        .containsPattern("Background long +Failed.* 9000 ")
        .containsSubsequence("41 42", "00 00", "41 42", "00 00");
  }
}
