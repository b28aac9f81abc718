package dev.platter.cli;

import static dev.platter.cli.Invocation.platter;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** {@code serve} and {@code run} as processes, with a shell script in the guest's place. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ProcessTest {
  private final List<Process> processes = new ArrayList<>();
  @TempDir Path folder;
  private Path image;
  private Path socket;

  @BeforeEach
  void createImage() {
    image = folder.resolve("disk.img");
    socket = folder.resolve("disk.sock");
    platter("create", image, "--size=1M").succeeds();
  }

  @AfterEach
  void endProcesses() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
  }

  @Test
  void serveOwnsItsImageAndSocketUntilSigterm() throws Exception {
    Process daemon = start(java("serve", image, "--socket-path", socket, "--format-time=90s"));
    awaitLine(daemon, "path=" + socket);
    assertThat(platter("info", image).succeeds()).containsPattern("served: +yes");
    platter("serve", image, "--socket-path", folder.resolve("other.sock"))
        .failsInOneLine(1, "disk.img");
    Path second = folder.resolve("second.img");
    platter("create", second, "--size=1M").succeeds();
    platter("serve", second, "--socket-path", socket).failsInOneLine(1, "disk.sock");
    try (SocketChannel frontEnd = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      assertAnswersGetFeatures(frontEnd);
      daemon.toHandle().destroy();
      assertThat(daemon.waitFor()).isZero();
    }
    assertThat(socket).doesNotExist();
    assertThat(platter("info", image).succeeds()).containsPattern("served: +no");
  }

  @Test
  void serveTakesAnInheritedSocket() throws Exception {
    // Java cannot pass a socket to a child; perl-base is on every Debian system.
    String listenOnStdin =
        "socket(S, AF_UNIX, SOCK_STREAM, 0); bind(S, pack_sockaddr_un(shift));"
            + " listen(S, 1); open(STDIN, '<&S'); exec @ARGV";
    List<String> command =
        new ArrayList<>(List.of("perl", "-MSocket", "-e", listenOnStdin, socket.toString()));
    command.addAll(java("--fd=0", image));
    Process daemon = start(command);
    awaitLine(daemon, "Serving");
    try (SocketChannel frontEnd = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      assertAnswersGetFeatures(frontEnd);
    }
    daemon.toHandle().destroy();
    assertThat(daemon.waitFor()).isZero();
  }

  /** All that vhost-user.rst promises a back end is the one option. */
  @Test
  void aBareSocketPathServesAnEmptyController() throws Exception {
    Process daemon = start(java("--socket-path=" + socket));
    String control = awaitLine(daemon, "Control socket: ").split(": ", 2)[1];
    try (SocketChannel frontEnd = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      assertAnswersGetFeatures(frontEnd);
    }
    assertThat(platter("attach", image, "--control", control).succeeds()).contains("target 0");
    daemon.toHandle().destroy();
    assertThat(daemon.waitFor()).isZero();
  }

  @Test
  void sigtermWhileTheGuestIsBeingBuiltEndsThatAndCleansUp() throws Exception {
    for (String name : List.of("vm-images/build", "qemu-system-x86_64")) {
      Path program = folder.resolve(name);
      Files.createDirectories(program.getParent());
      Files.writeString(program, "#!/bin/sh\nsleep 100 & echo building >&2; wait\n");
      Files.setPosixFilePermissions(program, PosixFilePermissions.fromString("rwx------"));
    }
    Path temporary = Files.createDirectory(folder.resolve("tmp"));
    ProcessBuilder builder = new ProcessBuilder(java("run")).redirectErrorStream(true);
    builder.command().add(1, "-Djava.io.tmpdir=" + temporary);
    builder
        .environment()
        .putAll(
            Map.of("TMPDIR", temporary.toString(), "PATH", folder + ":" + System.getenv("PATH")));
    Process run = builder.start();
    processes.add(run);
    awaitLine(run, "building");
    List<ProcessHandle> helpers = run.descendants().toList();

    run.toHandle().destroy();

    assertThat(run.waitFor()).isEqualTo(128 + 15);
    assertThat(helpers).isNotEmpty().noneMatch(each -> each.info().command().isPresent());
    assertThat(temporary).isEmptyDirectory();
  }

  private List<String> java(Object... args) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of("-Dplatter.home=" + folder, Main.class.getName()));
    Arrays.stream(args).map(Object::toString).forEach(command::add);
    return command;
  }

  private Process start(List<String> command) throws IOException {
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    processes.add(process);
    return process;
  }

  private static String awaitLine(Process process, String part) {
    return process
        .inputReader()
        .lines()
        .filter(line -> line.contains(part))
        .findFirst()
        .orElseThrow();
  }

  private static void assertAnswersGetFeatures(SocketChannel frontEnd) throws IOException {
    frontEnd.write(ByteBuffer.wrap(HexFormat.of().parseHex("010000000100000000000000")));
    ByteBuffer reply = ByteBuffer.allocate(20);
    while (reply.hasRemaining()) {
      assertThat(frontEnd.read(reply)).isPositive();
    }
    assertThat(reply.array()).startsWith(HexFormat.of().parseHex("010000000500000008000000"));
  }
}
