package dev.platter.cli;

import dev.platter.cli.options.DriveFlags;
import dev.platter.cli.options.GuestFlags;
import dev.platter.cli.options.NewDriveFlags;
import dev.platter.cli.options.ServedFlags;
import dev.platter.cli.options.TemporaryDrive;
import dev.platter.cli.options.TestFlags;
import dev.platter.cli.options.TransportFlags;
import dev.platter.daemon.Boots;
import dev.platter.daemon.Daemon;
import dev.platter.drive.Maintenance;
import dev.platter.drive.NewDrive;
import dev.platter.guest.Guest;
import dev.platter.guest.GuestChannel;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Janitor;
import dev.platter.guest.Wiring;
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
import java.util.function.Supplier;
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

  @Option(
      names = "--drive",
      paramLabel = "WORDS",
      description =
          "A temporary drive such as 'model=hgst-7k4000 size=64M defect=5000', after any images; may be repeated.")
  List<String> driveWords = new ArrayList<>();

  @Mixin NewDriveFlags newDrive;
  @Mixin DriveFlags flags;
  @Mixin TransportFlags transport;
  @Mixin TestFlags testFlags;
  @Mixin GuestFlags guestFlags;
  @Mixin ServedFlags served;

  @Option(
      names = "--boots",
      paramLabel = "N",
      description =
          "Take the guest down with a power cut, and run COMMAND again, up to N boots in all. $$PLATTER_BOOT counts them.")
  int boots = 1;

  private final List<String> guestCommand = new ArrayList<>();

  @Override
  @SuppressWarnings("try") // The janitor works when it is closed.
  public Integer call() throws IOException {
    GuestSpec guest = guestFlags.spec(guestCommand);
    Checks.require(boots >= 1, "--boots must be at least 1");
    refuseOptionsThatDoNotFit();
    for (Path image : images) {
      refuseACommand(image);
    }
    List<TemporaryDrive> temporary = temporaryDrives();
    try (Termination termination = new Termination();
        TemporaryFolder sockets = new TemporaryFolder();
        Janitor janitor = Janitor.of(sockets)) {
      Path channel = sockets.resolve("guest.sock");
      if (served.namesADaemon()) {
        try (GuestChannel commands =
            flags.control == null
                ? null
                : new GuestChannel(channel, new GuestCommands(flags.control, () -> false))) {
          return served.run(guest, commands == null ? null : channel, termination);
        }
      }
      IscsiOptions iscsi = transport.options(sockets.path());
      Wiring wiring = Wiring.of(sockets.resolve("vhost.sock"), iscsi.portals(), channel);
      return serveAndBoot(
          temporary, iscsi, wiring, () -> Guest.prepare(guest, wiring), termination);
    }
  }

  @SuppressWarnings("try") // Likewise, and the channel and the traces work until then.
  private int serveAndBoot(
      List<TemporaryDrive> temporary,
      IscsiOptions iscsi,
      Wiring wiring,
      Supplier<Guest> guests,
      Termination termination)
      throws IOException {
    try (Guest first = guests.get();
        TemporaryFolder scratch =
            temporary.isEmpty() ? null : TemporaryFolder.forImages("platter-drive-");
        Janitor janitor = scratch == null ? null : Janitor.of(scratch);
        Daemon daemon =
            flags.start(
                scratch == null ? images : withNewImages(temporary, scratch),
                wiring.socket() == null ? null : Daemon.VhostEndpoint.at(wiring.socket(), null),
                iscsi,
                spec);
        GuestChannel channel =
            new GuestChannel(
                Objects.requireNonNull(wiring.channel()),
                new GuestCommands(daemon.controlSocket(), daemon.power()::isOff));
        Closeable traces = testFlags.startTraces(daemon.disks())) {
      for (int i = 0; i < temporary.size(); i++) {
        TestFlags.addDefects(
            daemon.disks().get(images.size() + i).drive(), temporary.get(i).defects);
      }
      TestFlags.addDefects(daemon.disks().get(0).drive(), testFlags.defects);
      int status = new Boots(boots, daemon, this::report).run(first, guests, termination);
      RuleReport.outcome(daemon.disks()).forEach(this::report);
      return status;
    }
  }

  private List<TemporaryDrive> temporaryDrives() {
    if (!images.isEmpty() || !driveWords.isEmpty()) {
      return driveWords.stream().map(TemporaryDrive::parse).toList();
    }
    TemporaryDrive only = new TemporaryDrive();
    only.flags = newDrive;
    return List.of(only);
  }

  private List<Path> withNewImages(List<TemporaryDrive> temporary, TemporaryFolder scratch)
      throws IOException {
    List<Path> all = new ArrayList<>(images);
    for (TemporaryDrive each : temporary) {
      Path image = scratch.resolve(all.isEmpty() ? "disk.img" : "disk" + all.size() + ".img");
      NewDrive drive = each.flags.drive();
      drive.shortfallOf(drive.create(image)).ifPresent(this::report);
      all.add(image);
    }
    return all;
  }

  private void report(String line) {
    Terminal.report(spec.commandLine().getErr(), line);
  }

  private void refuseOptionsThatDoNotFit() {
    Checks.require(
        !served.namesADaemon() || images.isEmpty(),
        "--socket-path takes the drives of its daemon; leave out either it or the images");
    for (OptionSpec option : spec.commandLine().getParseResult().matchedOptions()) {
      String name = option.longestName();
      if (served.namesADaemon()) {
        Checks.require(
            isIn("served", name) || isIn("guestFlags", name) || name.equals("--control"),
            name + " is for a daemon that run starts itself; leave out either it or --socket-path");
      } else {
        Checks.require(!isIn("served", name), name + " goes with --socket-path");
        Checks.require(
            !isIn("newDrive", name) || images.isEmpty(),
            name + " describes a temporary drive; leave out either it or the image");
        Checks.require(
            !isIn("newDrive", name) || driveWords.isEmpty(),
            name + " describes a temporary drive; put it among the words of --drive");
      }
    }
  }

  private boolean isIn(String mixin, String option) {
    return Objects.requireNonNull(spec.mixins().get(mixin)).findOption(option) != null;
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
