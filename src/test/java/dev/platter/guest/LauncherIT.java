package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What {@code platter run} and the launcher promise their callers, also when things go wrong. */
@Timeout(180)
class LauncherIT {
  @TempDir Path folder;

  private Workbench bench;
  private Process process;

  @BeforeEach
  void createDisk() throws Exception {
    bench = new Workbench(folder);
    bench.create("disk.img", "--size", "64M");
  }

  @AfterEach
  void endProcess() {
    if (process != null) {
      process.destroy();
      process.onExit().join();
    }
  }

  @Test
  void runKeepsArgumentsOutputAndExitStatus() throws Exception {
    run(
        "printf '[%s]' \"$@\"; echo oops >/dev/stderr; sleep 999 & setsid sleep 999 & exit 42",
        "it's", "", "$a,\n\\");

    assertThat(process.waitFor()).isEqualTo(42);
    assertThat(read("stdout")).isEqualTo("[it's][][$a,\n\\]");
    assertThat(read("stderr")).endsWith("oops\n");
  }

  @Test
  void aReaderThatLeavesEndsTheRun() throws Exception {
    assertThat(
            ManualExample.run(
                folder,
                "{ platter run disk.img -- yes; echo $? >status; } | head -n 1; cat status"))
        .isEqualTo("y\n141\n");
  }

  @Test
  void aGuestThatDiesShowsItsConsole() throws Exception {
    run("echo c >/proc/sysrq-trigger");

    assertThat(process.waitFor()).isEqualTo(1);
    assertThat(read("stderr")).contains("Kernel panic", "the guest stopped");
  }

  @Test
  void streamsOutputAndEndsQemuOnSigterm() throws Exception {
    bench.create("second.img", "--size", "8M");
    Workbench.Daemon daemon = bench.serve("disk.img", "second.img");
    try (daemon) {
      // Commas and spaces are special to QEMU and to the shell.
      Files.createSymbolicLink(folder.resolve("a, b"), Path.of(Workbench.SOCKET));
      String script = "cat /sys/block/sda/size /sys/block/sdb/size; echo up; sleep 999";
      start(
          "qemu/launch",
          List.of(
              "--socket",
              "a, b",
              "--disks",
              "9",
              "--disks",
              "2",
              "--kernel",
              "",
              "--",
              "sh",
              "-c",
              script));
      awaitText("stdout", "up\n");
      List<ProcessHandle> descendants = process.descendants().toList();

      process.destroy();

      assertThat(process.waitFor()).isEqualTo(143);
      assertThat(descendants).isNotEmpty().noneMatch(ProcessHandle::isAlive);
      assertThat(read("stdout")).isEqualTo("131072\n16384\nup\n");
    }
  }

  @Test
  void runBootsOnADaemonThatIsServingAndLeavesItSo() throws Exception {
    Workbench.Daemon daemon = bench.serve("disk.img", "--control", "control");
    try (daemon) {
      bench.platter(
          "run",
          "--socket-path",
          Workbench.SOCKET,
          "--control",
          "control",
          "--",
          "platter",
          "defect",
          "add",
          "/dev/sda",
          "77");

      assertThat(daemon.process().isAlive()).isTrue();
      assertThat(bench.platter("defect", "list", "disk.img").out()).containsPattern("\\b77\\b");
    }
  }

  @Test
  void killingRunEndsQemuAndRemovesItsTemporaryDrive() throws Exception {
    Path temporary = Files.createDirectory(folder.resolve("tmp"));
    bench = new Workbench(folder, Map.of("TMPDIR", temporary.toString()));
    start("scripts/platter", List.of("run", "--", "sh", "-c", "echo up; sleep 999"));
    awaitText("stdout", "up\n");
    List<ProcessHandle> descendants = process.descendants().toList();
    assertThat(descendants)
        .anyMatch(each -> each.info().commandLine().orElse("").contains("qemu-system"));

    process.destroyForcibly();

    for (ProcessHandle each : descendants) {
      // A zombie has no command, and may stay if the host's first process reaps none.
      while (each.info().command().isPresent()) {
        Thread.sleep(20);
      }
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void unsharedMemoryGetsOneLineWithTheCure() throws Exception {
    Workbench.Daemon daemon = bench.serve("disk.img");
    try (daemon) {
      String greetingEnd = "chardev=platter\n";
      List<String> words = new ArrayList<>(List.of("--socket", Workbench.SOCKET, "--disks", "1"));
      for (String argument :
          List.of(
              "-object", "memory-backend-ram,id=own,size=512M", "-machine", "memory-backend=own")) {
        words.addAll(List.of("--qemu-arg", argument));
      }
      words.addAll(List.of("--", "true"));
      start("qemu/launch", words);

      awaitText("daemon.log", "not shared");

      assertThat(read("daemon.log").split(greetingEnd, 2)[1].lines().distinct())
          .singleElement()
          .asString()
          .contains("share=on");
    }
  }

  private void run(String script, String... arguments) throws IOException {
    List<String> words =
        new ArrayList<>(List.of("run", "disk.img", "--", "sh", "-c", script, "sh"));
    words.addAll(List.of(arguments));
    start("scripts/platter", words);
  }

  private void start(String program, List<String> words) throws IOException {
    process =
        bench
            .command(program, words)
            .redirectOutput(folder.resolve("stdout").toFile())
            .redirectError(folder.resolve("stderr").toFile())
            .start();
  }

  private void awaitText(String file, String text) throws IOException, InterruptedException {
    while (process.isAlive() && !read(file).contains(text)) {
      Thread.sleep(20);
    }
    assertThat(read(file)).as(read("stderr")).contains(text);
  }

  private String read(String file) throws IOException {
    return Files.readString(folder.resolve(file));
  }
}
