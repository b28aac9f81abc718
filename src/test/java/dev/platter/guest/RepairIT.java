package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Damaged drives in a guest, and the usual ways to mend them. */
class RepairIT {
  @TempDir Path folder;

  @Test
  void aWriteHealsABadSectorAndALongWriteMakesOne() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "8M");
    bench.platter("defect", "add", "disk.img", "5000");
    String script =
        """
        get() { dd if=/dev/sda of=/dev/null skip=$1 count=1 iflag=direct status=none && echo good || echo bad; }
        get 4999; get 5000
        dd if=/dev/zero of=/dev/sda seek=5000 count=1 oflag=direct status=none
        get 5000
        sg_write_long --wr_uncor --lba=6000 /dev/sg0 >&2
        get 6000
        sg_logs -p 8 /dev/sg0 >&2
        sg_reassign --grown /dev/sg0
        """;
    assertThat(bench.platter("run", "disk.img", "--", "sh", "-c", script).out())
        .startsWith("good\nbad\ngood\nbad\n")
        .containsPattern("grown defect list: 1\\b");
  }

  @Test
  void sgFormatRescuesFormatsThatWereCutShort() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("reset.img", "--size", "8M");
    bench.create("stopped.img", "--size", "8M");
    String interrupt =
        """
        for disk in /dev/sg0 /dev/sg1; do sg_format --format --quick --early $disk; done
        sg_reset --device /dev/sg0
        sg_turs --low /dev/sg0
        sg_requests /dev/sg0 2>&1
        sg_requests /dev/sg1 2>&1
        """;
    assertThat(
            bench
                .platter(
                    "run",
                    "reset.img",
                    "stopped.img",
                    "--format-time",
                    "1h",
                    "--",
                    "sh",
                    "-c",
                    interrupt + "true")
                .out())
        .containsSubsequence("Medium format corrupted", "format in progress");

    String rescue =
        """
        for disk in /dev/sg0 /dev/sg1; do
          sg_requests $disk 2>&1
          sg_format --format --quick --wait $disk >&2 && sg_turs --low $disk && echo ready
        done
        """;
    assertThat(bench.platter("run", "reset.img", "stopped.img", "--", "sh", "-c", rescue).out())
        .containsSubsequence(
            "Medium format corrupted", "ready", "Medium format corrupted", "ready");
  }
}
