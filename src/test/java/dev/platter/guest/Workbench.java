package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs Platter's own commands in a folder, as a user would. */
record Workbench(Path folder) {
  static final String SOCKET = "platter.sock";

  /** Standard output and errors of a command that must succeed. */
  record Output(String out, String err) {}

  Output platter(String... args) throws IOException, InterruptedException {
    return run("scripts/platter", List.of(args));
  }

  /** A daemon that guests can attach to, one after another. */
  record Daemon(Process process) implements AutoCloseable {
    @Override
    public void close() {
      process.destroy();
      process.onExit().join();
    }
  }

  Daemon serve(String... args) throws IOException, InterruptedException {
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

  private Output run(String program, List<String> args) throws IOException, InterruptedException {
    Path out = folder.resolve("out.txt");
    Path err = folder.resolve("err.txt");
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
    return new ProcessBuilder(words).directory(folder.toFile());
  }
}
