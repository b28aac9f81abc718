package dev.platter.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.BlockSelection;
import dev.platter.control.ControlClient;
import dev.platter.daemon.GuestMarks;
import dev.platter.guest.GuestChannel;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/**
 * Runs the platter command for the guest, which may act on its own drives and on nothing else of
 * the host's.
 *
 * @param control the daemon's socket
 * @param powerIsOff whether the guest is going down with its drives
 */
record GuestCommands(Path control, BooleanSupplier powerIsOff) implements GuestChannel.Commands {
  /** The commands that a guest has, and the number of words in their names. */
  private static final Map<String, Integer> OFFERED =
      Map.of(
          "defect",
          2,
          "fault",
          2,
          "power-cut",
          1,
          "port",
          1,
          "tasks",
          1,
          "info",
          1,
          "detach",
          1,
          "attach",
          1);

  private static final String USAGE =
      """
      Usage: platter COMMAND [DISK] [OPTIONS]
      DISK is /dev/sda, /dev/sg0 or the like, and can be left out if there is only one.
      Commands in the guest; each has --help:
        defect add|list|clear
        fault add|list|release|clear
        port [PORT STATE]
        tasks
        power-cut
        mark TEXT: note a promise for platter crash
        detach, attach: pull a disk, and put it back
        info
      """;

  @Override
  public GuestChannel.@Nullable Answer run(List<String> words, InputStream input) {
    if (!words.isEmpty() && words.get(0).equals("mark")) {
      return new GuestMarks(control).run(words, input);
    }
    Integer length = words.isEmpty() ? null : OFFERED.get(words.get(0));
    if (length == null) {
      return words.isEmpty() || words.get(0).matches("help|--help|-h")
          ? new GuestChannel.Answer(ExitCode.OK, USAGE, "")
          : refusal(
              "the guest has only defect, fault, port, tasks, power-cut, mark, detach, attach and info; run others on the host");
    }
    if (words.size() < length || words.get(length - 1).startsWith("-")) {
      return execute(List.of(words.get(0), "--help"), input);
    }
    List<String> rest = new ArrayList<>(words.subList(length, words.size()));
    String image;
    try {
      image = takeDisk(rest, words.get(0).equals("attach"));
    } catch (IOException e) {
      return new GuestChannel.Answer(ExitCode.SOFTWARE, "", "platter: " + e.getMessage());
    }
    if (image == null) {
      return refusal("name one of the disks, such as /dev/sda");
    }
    List<String> args = new ArrayList<>(words.subList(0, length));
    args.addAll(List.of(image, "--control", control.toString()));
    if (words.get(0).equals("detach") && !rest.contains("--keep")) {
      // Or a snapshot, the rules and the trace would end with it.
      args.add("--keep");
    }
    args.addAll(rest);
    GuestChannel.Answer answer = execute(args, input);
    // A script must not run on after it has cut its own machine's power.
    return powerIsOff.getAsBoolean() ? null : answer;
  }

  /**
   * Returns its image. The guest's script turns a device into "target:N". The name of an image does
   * too.
   */
  private @Nullable String takeDisk(List<String> words, boolean prefersPulled) throws IOException {
    List<String> all = new ArrayList<>();
    List<String> pulled = new ArrayList<>();
    for (JsonNode disk : new ControlClient(control).call("GET", "/drives", null)) {
      String image = disk.path("image").asText();
      String iscsiName = disk.at("/urls/0").asText().replaceFirst("^iscsi://[^/]*/(.*)/0$", "$1");
      if (words.removeIf(
          word ->
              word.equals("target:" + disk.path("target"))
                  || word.equals("target:" + iscsiName)
                  || ("/" + word).endsWith("/" + Path.of(image).getFileName()))) {
        return image;
      }
      all.add(image);
      if (prefersPulled && !disk.path("plugged").asBoolean()) {
        pulled.add(image);
      }
    }
    List<String> likely = pulled.isEmpty() ? all : pulled;
    return likely.size() == 1 || words.contains("--help")
        ? likely.stream().findFirst().orElse(null)
        : null;
  }

  private GuestChannel.Answer execute(List<String> args, InputStream input) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    CommandLine commandLine =
        Main.commandLine(input, args.get(0))
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
            .setExecutionStrategy(
                parsed -> {
                  refuseFiles(parsed);
                  return new CommandLine.RunLast().execute(parsed);
                });
    int status = commandLine.execute(args.toArray(String[]::new));
    return new GuestChannel.Answer(status, out.toString(), err.toString());
  }

  private void refuseFiles(ParseResult parsed) {
    for (ParseResult part = parsed; part != null; part = part.subcommand()) {
      for (OptionSpec option : part.matchedOptions()) {
        if (option.getValue() instanceof Path path
            && BlockSelection.isAFile(path)
            && !(option.longestName().equals("--control") && path.equals(control))) {
          throw new ParameterException(
              part.commandSpec().commandLine(), "the guest cannot name a file of the host");
        }
      }
    }
  }

  private static GuestChannel.Answer refusal(String message) {
    return new GuestChannel.Answer(ExitCode.USAGE, "", "platter: " + message);
  }
}
