package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The options of {@code platter run} for those who bring a kernel. */
@Timeout(300)
class OwnKernelIT {
  @TempDir Path folder;
  private Workbench bench;

  @BeforeEach
  void createDrive() throws Exception {
    bench = new Workbench(folder);
    bench.create("disk.img", "--size", "1M");
  }

  @Test
  void anotherKernelBootsWithItsModulesAndAPanicShowsTheConsole() throws Exception {
    Path guest =
        Path.of(
            new Workbench(folder, Map.of("PLATTER_GUEST", "new"))
                .run("vm-images/build", List.of())
                .out()
                .strip());
    Path share = Files.createDirectory(folder.resolve("my work, mostly"));
    String script =
        "(uname -r; nproc; ls /lib/modules/$(uname -r)) >seen; sync; echo c >/proc/sysrq-trigger";
    Process run =
        start(
            "--kernel",
            guest.resolve("kernel").toString(),
            "--modules",
            guest.resolve("modules").toString(),
            "--share",
            share.toString(),
            "--cpus",
            "2",
            "--qemu-arg",
            "-no-user-config",
            "--",
            "sh",
            "-c",
            script);
    assertThat(outputOf(run)).contains("Kernel panic - not syncing: sysrq triggered crash");
    assertThat(run.waitFor()).isOne();
    assertThat(Files.readString(share.resolve("seen")))
        .startsWith("6.12")
        .contains("\n2\n", "virtio_scsi.ko");
  }

  @Test
  void theGuestWaitsForGdbUntilItsTimeout() throws Exception {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    Process run = start("--gdb", "--gdb-port", "" + port, "--timeout", "4s", "--", "true");
    String reply = "";
    while (reply.isEmpty() && run.isAlive()) {
      try (Socket gdb = new Socket(InetAddress.getLoopbackAddress(), port)) {
        gdb.getOutputStream().write("$?#3f".getBytes(StandardCharsets.US_ASCII));
        reply = new String(gdb.getInputStream().readNBytes(5), StandardCharsets.US_ASCII);
      } catch (IOException notYet) {
        Thread.sleep(50);
      }
    }
    assertThat(reply).as("the stop reply of gdb's remote protocol").isEqualTo("+$T05");
    assertThat(outputOf(run)).contains("timed out after 4 s");
    assertThat(run.waitFor()).isEqualTo(124);
  }

  private Process start(String... options) throws IOException {
    List<String> args =
        Stream.concat(Stream.of("run", "disk.img"), Arrays.stream(options)).toList();
    return bench.command("scripts/platter", args).redirectErrorStream(true).start();
  }

  private static String outputOf(Process process) throws IOException {
    return new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
  }
}
