package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A guest that was restored from the cache, beside one that has booted. */
@Timeout(300)
class SavedGuestIT {
  private static final String SCRIPT =
      """
      date +%s
      head -c 16 /dev/urandom | od -An -tx1
      dmesg | grep -c 'virtual machine fork'
      echo $(cat /sys/block/sd?/size) $(ls /sys/class/scsi_generic/sg?/device/block | grep ^sd)
      """;

  @TempDir Path folder;

  private record Result(String random, boolean wasRestored, List<String> scan) {}

  @Test
  void itBehavesTheSameAndADamagedStateCostsABoot() throws Exception {
    Path built = Path.of(new Workbench(folder).run("vm-images/build", List.of()).out().strip());
    Path cache = Files.createDirectories(folder.resolve("cache/platter"));
    Path link = Files.createSymbolicLink(cache.resolve(built.getFileName()), built);
    Workbench bench =
        new Workbench(
            folder, Map.of("XDG_CACHE_HOME", cache.getParent().toString(), "PLATTER_KVM", "off"));

    Result booted = run(bench, "--cold-boot");
    assertThat(cache.resolve("saved")).doesNotExist();
    Result first = run(bench);
    File[] states = cache.resolve("saved").toFile().listFiles();
    assertThat(states).hasSize(1);
    Object inode = Files.getAttribute(states[0].toPath(), "unix:ino");
    Result second = run(bench);
    assertThat(Files.getAttribute(states[0].toPath(), "unix:ino")).isEqualTo(inode);
    try (RandomAccessFile state = new RandomAccessFile(states[0], "rw")) {
      state.seek(state.length() / 2);
      state.writeBytes("damage");
    }
    Result third = run(bench);
    assertThat(Files.getAttribute(states[0].toPath(), "unix:ino")).isNotEqualTo(inode);
    Files.delete(link);

    List<Result> all = List.of(booted, first, second, third);
    assertThat(all).map(Result::wasRestored).containsExactly(false, true, true, true);
    assertThat(all).map(Result::random).doesNotHaveDuplicates();
    assertThat(all).map(Result::scan).containsOnly(booted.scan);
    assertThat(booted.scan).anyMatch(line -> line.contains("REPORT LUNS"));
  }

  private Result run(Workbench bench, String... options) throws Exception {
    List<String> words =
        new ArrayList<>(
            List.of(
                "run",
                "--trace",
                "trace.txt",
                "--drive",
                "size=3M",
                "--drive",
                "size=1M",
                "--drive",
                "size=2M"));
    words.addAll(List.of(options));
    words.addAll(List.of("--", "sh", "-c", SCRIPT));
    long before = Instant.now().getEpochSecond();
    List<String> lines = bench.platter(words.toArray(String[]::new)).out().lines().toList();
    // Both clocks are read in whole seconds.
    assertThat(Long.parseLong(lines.get(0)))
        .isBetween(before - 1, Instant.now().getEpochSecond() + 1);
    assertThat(lines.get(3)).isEqualTo("6144 2048 4096 sda sdb sdc");
    return new Result(
        lines.get(1),
        lines.get(2).equals("1"),
        Files.readAllLines(folder.resolve("trace.txt")).stream()
            .map(line -> line.replaceAll("^ *[\\d.:]+ +|, \\d+ us", ""))
            .toList());
  }
}
