package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.linux.ProcessGroup;
import dev.platter.runtime.DaemonThreads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the host's programs, for a guest or a search. */
public final class Programs {
  private static final long GRACE_SECONDS = 3;

  private Programs() {}

  /** The program gets SIGTERM when the thread that starts it ends, even by SIGKILL. */
  public static ProcessBuilder tiedToThisThread(List<String> words) throws IOException {
    List<String> tied =
        new ArrayList<>(
            List.of(find("setpriv", "the package util-linux").toString(), "--pdeathsig", "TERM"));
    // This process may have died before setpriv has asked for that.
    tied.addAll(
        List.of(
            "/bin/sh",
            "-c",
            "[ $PPID = $0 ] && exec \"$@\"",
            Long.toString(ProcessHandle.current().pid())));
    tied.addAll(words);
    return new ProcessBuilder(tied);
  }

  static Path find(String name, String what) throws IOException {
    return Arrays.stream(System.getenv().getOrDefault("PATH", "/usr/bin:/bin").split(":"))
        .map(folder -> Path.of(folder, name).toAbsolutePath())
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst()
        .orElseThrow(() -> new IOException(name + " is missing; install " + what));
  }

  /** Returns its output, which must be short. Its errors go on to ours. */
  static String run(Object... words) throws IOException, InterruptedException {
    Process process = tiedToThisThread(Arrays.stream(words).map(String::valueOf).toList()).start();
    try {
      process.getOutputStream().close();
      CompletableFuture<Void> told =
          inThread(() -> process.errorReader(UTF_8).lines().forEach(System.err::println));
      int status = process.waitFor();
      told.join();
      if (status != 0) {
        throw new IOException("cannot make the test guest; see the lines above");
      }
      return new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    } finally {
      end(process);
    }
  }

  /** Ends a process and all that it has started, and waits for that. */
  public static void end(Process process) {
    if (process.isAlive()) {
      List<ProcessHandle> family =
          Stream.concat(Stream.of(process.toHandle()), process.descendants()).toList();
      family.forEach(ProcessHandle::destroy);
      if (process
          .onExit()
          .thenApply(ended -> false)
          .completeOnTimeout(true, GRACE_SECONDS, TimeUnit.SECONDS)
          .join()) {
        family.forEach(ProcessHandle::destroyForcibly);
      }
      process.onExit().join();
    }
  }

  /** Kills all processes in the group of one that setsid has started, and waits for that one. */
  public static void endGroupOf(Process leader) {
    ProcessGroup.kill(leader.pid());
    end(leader);
  }

  public static CompletableFuture<Void> inThread(Runnable work) {
    return CompletableFuture.runAsync(work, DaemonThreads.pool("guest-stream", 1));
  }

  /** A line of shell code with these words. */
  public static String quoted(List<String> words) {
    return words.stream()
        .map(word -> "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
  }
}
