package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every disk option of sg_format against every model, judged by the drive's state afterwards. */
class FormatMatrixIT {
  private static final Path RESOURCES = Path.of("src/test/resources/dev/platter/guest");
  private static final List<String> MODELS =
      List.of("generic", "hitachi-15k450", "seagate-rev-j", "hgst-7k4000", "quantum-atlas-10k2");
  private static final List<String> POLLING = List.of("--poll=0", "--poll=1");

  @TempDir Path folder;

  @Test
  void eachOptionHasItsEffectOrIsRefusedWithNothingChanged() throws Exception {
    Workbench bench = new Workbench(folder);
    List<String> run = new ArrayList<>(List.of("run"));
    for (int disk = 0; disk < MODELS.size() * (1 + POLLING.size()); disk++) {
      bench.create(disk + ".img", "--size", "4M", "--model", MODELS.get(disk % MODELS.size()));
      run.add(disk + ".img");
    }
    run.addAll(
        List.of(
            "--", "sh", "-c", Files.readString(RESOURCES.resolve("format-matrix.sh")), "matrix"));
    List<String> expected = new ArrayList<>();
    for (String row : Files.readAllLines(RESOURCES.resolve("format-matrix.txt"))) {
      if (row.startsWith("#")) {
        continue;
      }
      String[] cells = row.split(" *\\| *", -1);
      int group = POLLING.indexOf(cells[0]) + 1;
      if (group == 0) {
        run.add(cells[0]);
      }
      for (int model = 0; model < MODELS.size(); model++) {
        String cell = cells[model + 1].equals("=") ? cells[1] : cells[model + 1];
        expected.add((group * MODELS.size() + model) + "|" + cells[0] + "|" + spelledOut(cell));
      }
    }

    Workbench.Output output = bench.platter(run.toArray(String[]::new));

    assertThat(output.out().lines()).containsExactlyInAnyOrderElementsOf(expected);
    assertThat(output.err())
        .contains("hitachi-15k450 refuses command 04h by its documented rule legal-options");
  }

  private static String spelledOut(String cell) {
    return switch (cell) {
      case "ok" -> "ran 8192x512 00";
      case "no" -> "refused 8192x512 5a";
      default -> "ran " + cell;
    };
  }
}
