package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.Shell;
import dev.platter.control.Json;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** platter fuzz, on a program with planted bugs. */
@Timeout(400)
class FuzzIT {
  @TempDir Path folder;

  @Test
  void eachPlantedBugIsFoundAsARuleThatRepeatsIt() throws Exception {
    Shell.run(
        "cc -static -O1 -D_FORTIFY_SOURCE=2 -Wno-format-security -o $1/planted src/test/resources/dev/platter/fuzz/planted.c",
        folder);

    String[] output =
        ManualExample.run(
                folder,
                "platter fuzz --size 1M --share . --cases 200 --json -- ./planted; echo status $?")
            .split("status ", -1);

    assertThat(output[1]).isEqualTo("3\n");
    JsonNode failures = Json.MAPPER.readTree(output[0]).path("failures");
    assertThat(failures)
        .map(failure -> failure.path("cause").asText() + ": " + failure.at("/output/0").asText())
        .containsExactlyInAnyOrder(
            "a program crashed on INQUIRY for page 80h: planted, with signal 6",
            "a program crashed on INQUIRY for page 83h: planted, with signal 8",
            "a program crashed on INQUIRY for the standard data: planted, with signal 11");
    assertThat(
            ManualExample.run(
                folder,
                "platter run --size 1M --share . --fault \"$0\" -- ./planted >/dev/null; echo $?",
                failures.at("/0/rule").asText()))
        .isEqualTo("134\n");
  }
}
