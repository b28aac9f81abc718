package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each step of the demo, and what it leaves on the host. */
class DemoStepsIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"1", "2"})
  void everyStepDoesItsWork(String cpus) throws Exception {
    Workbench bench = new Workbench(folder);
    bench.create("disk.img", "--size", "64M", "--block-size", "520");
    String demo = Files.readString(Path.of("scripts/demo-guest"));

    String shown =
        bench
            .platter(
                "run", "disk.img", "--cpus", cpus, "--format-time", "3s", "--", "sh", "-c", demo)
            .out();

    assertThat(shown)
        .containsSubsequence(
            "Unsupported sector size 520",
            "Linux sees 0 sectors",
            "Progress indication",
            "Linux sees 131072 sectors",
            "|PLATTER!PLATTER!|",
            "grown defect list: 0",
            "grown defect list: 2",
            "$ cat /mnt/hello\nHello from Platter");
    String image = Files.readString(folder.resolve("disk.img"), StandardCharsets.ISO_8859_1);
    assertThat(image.substring(100_000 * 512, 100_001 * 512)).isEqualTo("PLATTER!".repeat(64));

    String again =
        "sg_raw -b -r 12 /dev/sg0 37 0 8 0 0 0 0 0 0c 0 | od -An -tx1; mount /dev/sda /mnt; cat /mnt/hello";
    assertThat(
            bench.platter("run", "disk.img", "--cpus", cpus, "--", "sh", "-c", again).out().lines())
        .containsExactly(" 00 08 00 08 00 00 03 e8 00 00 07 d0", "Hello from Platter");
  }
}
