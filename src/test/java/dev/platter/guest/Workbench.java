package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.HostNeeds;
import dev.platter.cli.Invocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs Platter's own commands in a folder, as a user would. */
public record Workbench(Path folder, Map<String, String> environment) {
  public Workbench {
    if ("new".equals(environment.get("PLATTER_GUEST"))) {
      HostNeeds.QEMU_10.require();
    }
  }

  public Workbench(Path folder) {
    this(folder, Map.of());
  }

  static final String SOCKET = "platter.sock";

  /** Standard output and errors of a command that must succeed. */
  public record Output(String out, String err) {}

  public Output platter(String... args) throws IOException, InterruptedException {
    return run("scripts/platter", List.of(args));
  }

  /** As platter create, without the time that a JVM takes to start. */
  public void create(String image, String... options) {
    Invocation.platter(
            Stream.concat(Stream.of("create", folder.resolve(image)), Arrays.stream(options))
                .toArray())
        .succeeds();
  }

  /** A daemon that guests can attach to, one after another. */
  public record Daemon(Process process) implements AutoCloseable {
    @Override
    public void close() {
      process.destroy();
      process.onExit().join();
    }
  }

  public Daemon serve(String... args) throws IOException, InterruptedException {
    List<String> serve = new ArrayList<>(List.of("serve", "--socket-path", SOCKET));
    serve.addAll(List.of(args));
    Process daemon =
        command("scripts/platter", serve)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("daemon.log").toFile())
            .start();
    while (!Files.exists(folder.resolve(SOCKET))) {
      assertThat(daemon.waitFor(20, TimeUnit.MILLISECONDS)).as("the daemon quit").isFalse();
    }
    return new Daemon(daemon);
  }

  /** Boots a guest on the daemon's disks and runs the script in it. */
  Output guest(int disks, List<String> launchOptions, String script)
      throws IOException, InterruptedException {
    List<String> launch = new ArrayList<>(List.of("--socket", SOCKET, "--disks", "" + disks));
    launch.addAll(launchOptions);
    launch.addAll(List.of("--", "sh", "-c", script));
    return run("qemu/launch", launch);
  }

  /** As {@link #guest}, in the background. */
  FutureTask<Output> start(int disks, List<String> launchOptions, String script) {
    FutureTask<Output> guest = new FutureTask<>(() -> guest(disks, launchOptions, script));
    new Thread(guest).start();
    return guest;
  }

  /** Waits for a guest to make a file in the shared folder. */
  void await(String file, FutureTask<Output> guest) throws Exception {
    while (!Files.exists(folder.resolve(file))) {
      if (guest.isDone()) {
        throw new AssertionError("the guest ended before " + file + ": " + guest.get());
      }
      Thread.sleep(20);
    }
  }

  static List<String> qemuArgs(String... args) {
    return Arrays.stream(args).flatMap(arg -> Stream.of("--qemu-arg", arg)).toList();
  }

  static String resource(String name) throws IOException {
    return Files.readString(Path.of("src/test/resources/dev/platter/guest", name));
  }

  public Output run(String program, List<String> args) throws IOException, InterruptedException {
    Path out = Files.createTempFile(folder, "out", ".txt");
    Path err = Files.createTempFile(folder, "err", ".txt");
    Process process =
        command(program, args).redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    boolean ended = process.waitFor(5, TimeUnit.MINUTES);
    process.destroy();
    Output output = new Output(Files.readString(out), Files.readString(err));
    assertThat(ended && process.exitValue() == 0).as(output.toString()).isTrue();
    return output;
  }

  ProcessBuilder command(String program, List<String> args) {
    List<String> words = new ArrayList<>(List.of(Path.of(program).toAbsolutePath().toString()));
    words.addAll(args);
    ProcessBuilder builder = new ProcessBuilder(words).directory(folder.toFile());
    builder.environment().putAll(environment);
    return builder;
  }
}
