package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** libiscsi's SCSI tests, against the list of those that must be clean and those that may fail. */
class ConformanceIT {
  @TempDir Path folder;

  @Test
  void theListedTestsHaveTheirVerdicts() throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "256M");
    String script = Workbench.resource("conformance.sh");
    List<String> verdicts =
        bench
            .platter("run", "disk.img", "--", "sh", "-c", script, "conformance", "/dev/sg0")
            .out()
            .lines()
            .toList();
    List<String> expected = new ArrayList<>(Workbench.resource("conformance.txt").lines().toList());
    // libiscsi 1.20 adds this test, which crashes over SG_IO, and skips two others there.
    if (verdicts.contains("failed ReportLUNs.Simple")) {
      expected.removeIf(line -> line.endsWith("10.Async"));
      expected.add("failed ReportLUNs.Simple");
    }
    assertThat(verdicts.stream().filter(line -> line.matches("(clean|failed) .*")))
        .containsExactlyInAnyOrderElementsOf(expected);
  }
}
