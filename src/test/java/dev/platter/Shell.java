package dev.platter;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Runs the host's tools for a test. */
public final class Shell {
  private Shell() {}

  /**
   * Runs a script that must succeed, with {@code $1} and so on, and returns all that it printed.
   */
  public static String run(String script, Object... args) throws IOException, InterruptedException {
    return run(List.of(), script, args);
  }

  /** Likewise as root, through sudo if need be. */
  public static String asRoot(String script, Object... args)
      throws IOException, InterruptedException {
    HostNeeds.ROOT.require();
    return run(
        System.getProperty("user.name").equals("root") ? List.of() : List.of("sudo", "-n"),
        script,
        args);
  }

  private static String run(List<String> prefix, String script, Object[] args)
      throws IOException, InterruptedException {
    List<String> words = new ArrayList<>(prefix);
    words.addAll(List.of("sh", "-ec", script, "sh"));
    Arrays.stream(args).map(Object::toString).forEach(words::add);
    Process process = new ProcessBuilder(words).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as("%s%n%s", script, output).isZero();
    return output.strip();
  }
}
