package dev.platter.cli;

import dev.platter.cli.options.DriveFlags;
import dev.platter.cli.options.GuestFlags;
import dev.platter.daemon.Daemon;
import dev.platter.drive.Drive;
import dev.platter.guest.GuestProcess;
import dev.platter.runtime.TemporaryFolder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Stack;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter run}. */
@Command(
    name = "run",
    description = "Boot the test guest on the drives and run COMMAND, or a shell.",
    customSynopsis = "platter run [OPTIONS] IMAGE... [-- COMMAND...]",
    footer = "Exits as COMMAND did.",
    preprocessor = RunCommand.GuestCommandSplitter.class)
final class RunCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE", arity = "1..*", description = "Raw images, one for each disk.")
  List<Path> images;

  @Mixin DriveFlags flags;

  @Mixin GuestFlags guestFlags;

  private static final String SOCKET = "vhost.sock";

  private final List<String> guestCommand = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    List<String> options = guestFlags.launcherOptions();
    for (Path image : images) {
      refuseACommand(image);
    }
    Path launcher = GuestProcess.findLauncher();
    try (Termination termination = new Termination();
        TemporaryFolder folder = new TemporaryFolder();
        Daemon daemon =
            flags.start(images, Daemon.VhostEndpoint.at(folder.resolve(SOCKET), null))) {
      GuestProcess guest =
          GuestProcess.boot(launcher, folder.resolve(SOCKET), images.size(), options, guestCommand);
      termination.awaitSignalOr(guest.ended(), daemon.ended());
      return guest.stop();
    }
  }

  /** Without {@code --}, the words of a command are taken for more images. */
  private void refuseACommand(Path image) throws IOException {
    if (Drive.hasState(image)) {
      return;
    }
    if (Files.isRegularFile(image) && Files.isReadable(image) && isProgram(image)) {
      throw new ParameterException(
          spec.commandLine(),
          image + " looks like a program, not an image; put -- before the guest's command");
    }
    if (Files.notExists(image) && guestCommand.isEmpty() && !image.equals(images.get(0))) {
      throw new IOException(
          image
              + " does not exist; make it with platter create, or put -- before the guest's command");
    }
  }

  /** A script need not name its interpreter, so text counts too, unless it is sized like a disk. */
  private static boolean isProgram(Path file) throws IOException {
    String start;
    try (InputStream in = Files.newInputStream(file)) {
      start = new String(in.readNBytes(4096), StandardCharsets.ISO_8859_1);
    }
    long size = Files.size(file);
    boolean isText =
        start.chars().allMatch(c -> c >= ' ' || Character.isWhitespace(c)) && start.contains("\n");
    return start.startsWith("#!")
        || start.startsWith("\177ELF")
        || (isText && (size % 512 != 0 || size < 1 << 16));
  }

  /** Takes away what follows {@code --}, which picocli would read as more images. */
  static final class GuestCommandSplitter implements IParameterPreprocessor {
    @Override
    @SuppressWarnings("JdkObsolete") // picocli's interface dictates the Stack.
    public boolean preprocess(
        Stack<String> args, CommandSpec spec, ArgSpec unused, Map<String, Object> info) {
      // The stack holds the last argument at index 0.
      int separator = args.lastIndexOf("--");
      RunCommand run = (RunCommand) spec.userObject();
      for (int i = separator - 1; i >= 0; i--) {
        run.guestCommand.add(args.get(i));
      }
      args.subList(0, separator + 1).clear();
      return false;
    }
  }
}
