package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The daemon as a process: QEMU's conventions, and errors of one line with their cure. */
@Timeout(120)
class DaemonIT {
  @TempDir Path folder;

  @Test
  void refusesWhatItCannotServeAndQuitsOnSigterm() throws Exception {
    Workbench bench = new Workbench(folder);
    assertThat(bench.platter("--print-capabilities", "--other").out())
        .isEqualToIgnoringWhitespace("{\"type\":\"scsi\"}");
    bench.create("a.img", "--size", "1M");
    bench.create("b.img", "--size", "1M");
    Files.writeString(
        folder.resolve("c.img"), "QFI\373" + " ".repeat(600), StandardCharsets.ISO_8859_1);
    Workbench.Daemon daemon = bench.serve("a.img");
    try (daemon) {
      assertThat(failure("create", "a.img")).contains("already exists");
      assertThat(failure("serve", "none.img", "--socket-path", "t")).contains("platter create");
      assertThat(failure("serve", "a.img", "--socket-path", "t")).contains("locked");
      assertThat(failure("serve", "c.img", "--socket-path", "t")).contains("qcow2", "qemu-img");
      assertThat(failure("serve", "b.img", "--socket-path", Workbench.SOCKET)).contains("in use");
    }
    assertThat(daemon.process().exitValue()).isZero();
    assertThat(folder.resolve("daemon.log")).content().contains("-device vhost-user-scsi-pci");
    assertThat(folder.resolve(Workbench.SOCKET)).doesNotExist();
  }

  private String failure(String... args) throws IOException, InterruptedException {
    Process process = start(args);
    String message = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).isEqualTo(1);
    assertThat(message).hasLineCount(1);
    return message;
  }

  private Process start(String... args) throws IOException {
    List<String> words =
        new ArrayList<>(List.of(Path.of("scripts/platter").toAbsolutePath().toString()));
    words.addAll(List.of(args));
    return new ProcessBuilder(words).directory(folder.toFile()).redirectErrorStream(true).start();
  }
}
