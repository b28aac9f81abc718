package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.model.Model;
import dev.platter.model.report.ReportedDrive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** smartctl and hdparm, on drives that are made from reports and on the 7K3000. */
class ReportsIT {
  private static final Path REPORTS = Path.of("src/test/resources/fuzz/Report").toAbsolutePath();

  /** What differs by the tool's build, or moves as soon as the drive runs. */
  private static final Pattern VARIES =
      Pattern.compile("smartctl |Accumulated|/dev/|.*DOWNLOAD_MICROCODE");

  @TempDir Path folder;

  @Test
  void aDriveGivesItsReportBackAndTakesTheEverydayCommands() throws Exception {
    Workbench bench = new Workbench(folder);
    List<String> reports = List.of("sas.txt", "sata.txt", "hdparm.txt");
    List<String> run = new ArrayList<>(List.of("run", "--share", "."));
    for (String report : reports) {
      bench.platter("create", report + ".img", "--like", REPORTS.resolve(report).toString());
      run.add(report + ".img");
    }
    bench.create("7k3000.img", "--model", "hitachi-7k3000", "--size", "8M");
    String script =
        """
        exec 2>&1
        smartctl -x /dev/sda >sas.txt; smartctl -x --json /dev/sda >sas.json
        smartctl -x /dev/sdb >sata.txt; smartctl -x --json /dev/sdb >sata.json
        hdparm -I /dev/sdc >hdparm.txt
        dd if=/dev/sdb of=/dev/null bs=4k skip=250000001 count=1 iflag=direct
        dd if=/dev/zero of=/dev/sdb bs=4k seek=250000001 count=1 oflag=direct
        smartctl -A /dev/sdb | awk '/Sector/ { print $2, $NF }'
        smartctl -S on -o on -l scterc,70,70 /dev/sdd
        platter defect add /dev/sdd 5000
        smartctl -C -t select,4000-6000 /dev/sdd; smartctl -l selftest /dev/sdd
        hdparm -A0 -B127 /dev/sdd; hdparm -Y /dev/sdd; hdparm -C /dev/sdd
        hdparm --security-erase NULL /dev/sdd && echo erased
        """;
    run.addAll(List.of("7k3000.img", "--", "sh", "-c", script));
    assertThat(bench.platter(run.toArray(String[]::new)).out().replaceAll("[ \t]+", " "))
        .containsSubsequence(
            "Input/output error",
            "Reallocated_Sector_Ct 25",
            "Current_Pending_Sector 2",
            "Autosave Enabled",
            "Offline Testing Enabled",
            "Read: 70 (7.0 seconds)",
            "Selective captive Completed: read failure",
            "5000",
            "look-ahead = 0 (off)",
            "APM_level = 127",
            "standby",
            "erased");
    for (String report : reports) {
      assertThat(linesOf(folder.resolve(report))).containsAll(linesOf(REPORTS.resolve(report)));
    }
    for (String kind : List.of("sas", "sata")) {
      Model fromText = ReportedDrive.read(folder.resolve(kind + ".txt")).model();
      Model fromJson = ReportedDrive.read(folder.resolve(kind + ".json")).model();
      assertThat(fromJson.identity()).isEqualTo(fromText.identity());
      assertThat(fromJson.smart()).usingRecursiveComparison().isEqualTo(fromText.smart());
      // The JSON has no vendor pages and no count of other errors.
      assertThat(fromJson.wear())
          .usingRecursiveComparison()
          .ignoringFields("powerOnMinutes", "cacheCounters", "nonMediumErrors")
          .isEqualTo(fromText.wear());
    }
  }

  private static List<String> linesOf(Path report) throws IOException {
    return Files.readAllLines(report).stream()
        .map(line -> line.replaceAll("\\s+", " ").strip())
        .filter(line -> !VARIES.matcher(line).lookingAt())
        .toList();
  }
}
