package dev.platter.cli;

import dev.platter.cli.options.DriveFlags;
import dev.platter.cli.options.GuestFlags;
import dev.platter.cli.options.NewDriveFlags;
import dev.platter.cli.options.TestFlags;
import dev.platter.cli.options.TransportFlags;
import dev.platter.daemon.Daemon;
import dev.platter.drive.Maintenance;
import dev.platter.drive.NewDrive;
import dev.platter.guest.Boots;
import dev.platter.guest.GuestChannel;
import dev.platter.guest.GuestProcess;
import dev.platter.guest.Relay;
import dev.platter.input.Checks;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.runtime.Termination;
import dev.platter.view.RuleReport;
import dev.platter.view.Terminal;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Stack;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter run}. */
@Command(
    name = "run",
    description =
        "Boot the test guest on the drives, or on a temporary one, and run COMMAND or a shell.",
    customSynopsis = "platter run [OPTIONS] [IMAGE...] [-- COMMAND...]",
    footer =
        "Exits as COMMAND did. In the guest, the command platter adds faults and defects and cuts the power.",
    sortOptions = false,
    preprocessor = RunCommand.GuestCommandSplitter.class)
final class RunCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "IMAGE",
      arity = "0..*",
      description =
          "Raw images, one for each disk. With none, the options of platter create describe a temporary drive.")
  List<Path> images = new ArrayList<>();

  @Mixin NewDriveFlags newDrive;
  @Mixin DriveFlags flags;
  @Mixin TransportFlags transport;
  @Mixin TestFlags testFlags;
  @Mixin GuestFlags guestFlags;

  @Option(
      names = "--boots",
      paramLabel = "N",
      description =
          "Take the guest down with a power cut, and run COMMAND again, up to N boots in all. $$PLATTER_BOOT counts them.")
  int boots = 1;

  private final List<String> guestCommand = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    List<String> options = new ArrayList<>(guestFlags.launcherOptions());
    Checks.require(boots >= 1, "--boots must be at least 1");
    refuseOptionsOfCreate();
    for (Path image : images) {
      refuseACommand(image);
    }
    Path launcher = GuestProcess.findLauncher();
    try (Termination termination = new Termination();
        TemporaryFolder sockets = new TemporaryFolder();
        TemporaryFolder scratch =
            images.isEmpty() ? TemporaryFolder.forImages("platter-drive-") : null) {
      if (scratch != null) {
        images.add(scratch.resolve("disk.img"));
        NewDrive drive = newDrive.drive();
        drive.shortfallOf(drive.create(images.get(0))).ifPresent(this::report);
        options.addAll(List.of("--parent-folder", scratch.path().toString()));
      }
      options.addAll(List.of("--parent-folder", sockets.path().toString()));
      return serveAndBoot(launcher, options, sockets, termination);
    }
  }

  private int serveAndBoot(
      Path launcher, List<String> options, TemporaryFolder sockets, Termination termination)
      throws IOException {
    Path socket = sockets.resolve("vhost.sock");
    Path channelSocket = sockets.resolve("guest.sock");
    options.addAll(List.of("--channel", channelSocket.toString()));
    IscsiOptions iscsi = transport.options(sockets.path());
    Daemon.VhostEndpoint endpoint =
        iscsi.portals().isEmpty() ? Daemon.VhostEndpoint.at(socket, null) : null;
    try (Daemon daemon = flags.start(images, endpoint, iscsi, spec)) {
      List<String> targets =
          daemon.disks().stream().map(disk -> disk.scsi().unit().ports().targetName()).toList();
      List<String> way =
          endpoint != null
              ? List.of("--socket", socket.toString())
              : Relay.launcherOptions(iscsi.portals(), targets);
      Closeable channel = new GuestChannel(channelSocket, new GuestCommands(daemon));
      Closeable traces = testFlags.startTraces(daemon.disks());
      try (channel;
          traces) {
        testFlags.addDefects(daemon.disks().get(0).drive());
        Boots.Launcher boot =
            more ->
                GuestProcess.boot(
                    launcher,
                    way,
                    images.size(),
                    Stream.concat(more.stream(), options.stream()).toList(),
                    guestCommand);
        int status =
            new Boots(boots, boot, daemon.power(), sockets.resolve("restarted"), this::report)
                .run(termination, daemon.ended());
        RuleReport.outcome(daemon.disks()).forEach(this::report);
        return status;
      }
    }
  }

  private void report(String line) {
    Terminal.report(spec.commandLine().getErr(), line);
  }

  private void refuseOptionsOfCreate() {
    for (OptionSpec option : Objects.requireNonNull(spec.mixins().get("newDrive")).options()) {
      Checks.require(
          images.isEmpty()
              || !spec.commandLine().getParseResult().hasMatchedOption(option.longestName()),
          option.longestName() + " describes a temporary drive; leave out either it or the image");
    }
  }

  /** Without {@code --}, the words of a command are taken for more images. */
  private void refuseACommand(Path image) throws IOException {
    if (Maintenance.hasState(image)) {
      return;
    }
    if (Files.isRegularFile(image) && Files.isReadable(image) && isProgram(image)) {
      throw new ParameterException(
          spec.commandLine(),
          image + " looks like a program, not an image; put -- before the guest's command");
    }
    if (Files.notExists(image) && guestCommand.isEmpty()) {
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
