package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveSummary;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ATA drive under hdparm, smartctl and sg_raw. */
class AtaIT {
  @TempDir Path folder;

  @Test
  void theUsualToolsWorkAndFormatUnitReachesBehindAProtectedArea() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "64M", "--model", "hitachi-7k3000");
    bench.platter("defect", "add", "disk.img", "70000");
    String script =
        """
        exec 2>&1
        set -e
        sure='hdparm --yes-i-know-what-i-am-doing'
        counts() { echo counts $(smartctl -A /dev/sda | awk '$1 == 5 || $1 == 197 { print $NF }'); }
        marker() { hdparm --read-sector $1 /dev/sda | sed -n 4p; }
        mark() { echo MARK | dd of=/dev/sda seek=$1 conv=sync oflag=direct status=none; }

        smartctl -x /dev/sda
        hdparm -I /dev/sda
        hdparm --dco-identify /dev/sda
        sg_vpd -p ai /dev/sg0

        $sure --make-bad-sector 1000 /dev/sda
        hdparm --read-sector 1000 /dev/sda || true
        dd if=/dev/sda of=/dev/null skip=70000 count=1 iflag=direct 2>/dev/null || true
        counts
        smartctl -t long /dev/sda >/dev/null
        smartctl -l error -l selftest /dev/sda || true
        $sure --repair-sector 1000 /dev/sda
        $sure --repair-sector 70000 /dev/sda
        counts

        mark 5
        hdparm --security-set-pass secret /dev/sda
        hdparm --security-erase secret /dev/sda
        echo erased $(marker 5)
        counts

        mark 120000
        echo before $(marker 120000)
        $sure -N 100000 /dev/sda
        sg_raw /dev/sg0 85 06 00 00 00 00 00 00 00 00 00 00 00 40 f3 00
        sg_raw --timeout=36000 /dev/sg0 85 06 00 00 11 00 00 00 00 00 00 00 00 40 f7 00
        $sure -N 131072 /dev/sda
        echo after $(marker 120000)
        counts
        """;
    assertThat(bench.platter("run", "disk.img", "--", "sh", "-c", script).out())
        .doesNotContainIgnoringCase("warning:", "invalid", "bad/missing", "checksum error")
        .containsSubsequence(
            "Hitachi Deskstar 7K3000",
            "self-assessment test result: PASSED",
            "No Errors Logged",
            "Hitachi HDS723020BLA642",
            "not\tfrozen",
            "Checksum: correct",
            "DCO Checksum verified",
            "Real max sectors: 131072",
            "Device signature indicates SATA transport",
            "reading sector 1000: FAILED",
            "counts 0 2",
            "ATA Error Count: 2",
            "UNC 1 sectors at LBA = 0x00011170 = 70000",
            "Completed: read failure",
            "counts 1 0",
            "erased 0000 0000",
            "counts 1 0",
            "before 4d41 524b",
            "max sectors   = 100000/131072, HPA is enabled",
            "after 0000 0000",
            "counts 0 0");
    assertThat(DriveSummary.of(folder.resolve("disk.img")).primaryDefects()).isEqualTo(17);
  }
}
