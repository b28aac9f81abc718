package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.crash.CrashReport;
import dev.platter.crash.CrashSearch;
import dev.platter.daemon.TestDrive;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** platter crash with its guests. scripts/crash-cases has the known faults. */
@Timeout(400)
class CrashSearchIT {
  @TempDir Path folder;

  /** The numbers of the writes vary from run to run. */
  @Test
  void theManualsBugIsFoundAndItsCurePasses() throws Exception {
    List<MatchResult> steps =
        Pattern.compile("(?s)```sh\n(.*?)```\n\n```text\n(.*?)```")
            .matcher(Files.readString(Path.of("docs/crash.md")))
            .results()
            .toList();
    assertThat(steps).hasSize(3);
    new Workbench(folder).run("vm-images/build", List.of());
    for (MatchResult step : steps) {
      ManualExample.compare(
          step.group(1),
          step.group(2).replaceAll("(?<=has |, |write |LBA |in |: )\\d+|about \\d+", "...")
              + "status "
              + List.of(3, 128, 0).get(steps.indexOf(step)),
          ManualExample.run(folder, "exec 2>&1\n" + step.group(1) + "echo status $?"));
    }
  }

  /**
   * Block 0 is a partition table, and blocks 8 and 16 have a line each. The checker wants Linux to
   * see just the state, and then spoils all that it can. It crashes the kernel on one state.
   */
  @Test
  void eachCheckMeetsItsOwnStateWhateverTheLastHasLeft() throws Exception {
    String workload =
        """
        put() { dd of=/dev/sda seek=$1 conv=sync oflag=direct status=none; }
        { head -c 450 /dev/zero; printf '\\203\\0\\0\\0\\0\\10\\0\\0\\0\\10\\0\\0'; head -c 48 /dev/zero; printf '\\125\\252'; } >/table
        put 0 </table; echo data | put 8; echo commit | put 16
        sync /dev/sda; platter mark "it's" /dev/sda -
        """;
    String check =
        """
        set -e
        line() { dd if=/dev/sda skip=$1 count=1 status=none | tr -d '\\0'; }
        [ ! -e /mnt/left ]; ! pidof sleep || exit 7; ! grep sda /proc/swaps || exit 8
        if [ -n "$(line 0)" ]; then [ -e /dev/sda1 ]; else [ ! -e /dev/sda1 ]; fi
        echo "$(line 8)/$(line 16)/$(ls /dev/sda1 2>/dev/null)/$(cat $PLATTER_MARKS)" >>seen
        [ "$(line 8)$(line 16)" != commit ] || [ -e /dev/sda1 ] || echo c >/proc/sysrq-trigger
        echo spoiled | dd of=/dev/sda seek=8 conv=sync,fsync status=none
        mount -t tmpfs none /mnt; touch /mnt/left
        sleep 100 </dev/sda &
        [ "$(line 16)" != commit ] || [ ! -e /dev/sda1 ] || { mkswap /dev/sda1; swapon /dev/sda1; }
        """;

    CrashReport report =
        CrashSearch.on(TestDrive.builder(folder).size(4 << 20).create())
            .share(folder)
            .workload(workload)
            .check(check)
            .run();

    assertThat(List.of(report.checked(), report.failed(), report.unconfirmed()))
        .as(report.toString())
        .containsExactly(9, 1, 0);
    assertThat(report.failures().get(0).cause()).isEqualTo("the guest's kernel crashed");
    assertThat(report.failures().get(0).lost()).map(CrashReport.Write::lba).containsExactly(0L, 8L);
    assertThat(Files.readAllLines(folder.resolve("seen")))
        .containsOnly(
            "///",
            "data///",
            "/commit//",
            "data/commit//",
            "///dev/sda1/",
            "data///dev/sda1/",
            "/commit//dev/sda1/",
            "data/commit//dev/sda1/",
            "data/commit//dev/sda1/it's /dev/sda -");
  }
}
