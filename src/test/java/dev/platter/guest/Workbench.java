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
  /** Standard output and errors of a command that must succeed. */
  record Output(String out, String err) {}

  Output platter(String... args) throws IOException, InterruptedException {
    return run("scripts/platter", List.of(args));
  }

  /** Serves the images for as long as a guest, launched with these options, runs the script. */
  Output guest(List<String> images, List<String> launchOptions, String script)
      throws IOException, InterruptedException {
    Path socket = folder.resolve("platter.sock");
    List<String> serve = new ArrayList<>(List.of("serve", "--socket-path", socket.toString()));
    serve.addAll(images);
    Process daemon =
        command("scripts/platter", serve)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("daemon.log").toFile())
            .start();
    try {
      while (!Files.exists(socket)) {
        assertThat(daemon.waitFor(20, TimeUnit.MILLISECONDS)).as("the daemon quit").isFalse();
      }
      List<String> launch =
          new ArrayList<>(List.of("--socket", socket.toString(), "--disks", "" + images.size()));
      launch.addAll(launchOptions);
      launch.addAll(List.of("--", "sh", "-c", script));
      return run("qemu/launch", launch);
    } finally {
      daemon.destroy();
      daemon.waitFor();
    }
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

  private ProcessBuilder command(String program, List<String> args) {
    List<String> words = new ArrayList<>(List.of(Path.of(program).toAbsolutePath().toString()));
    words.addAll(args);
    return new ProcessBuilder(words).directory(folder.toFile());
  }
}
