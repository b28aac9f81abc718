package dev.platter.cli;

import dev.platter.cli.options.DriveFlags;
import dev.platter.cli.options.GuestFlags;
import dev.platter.cli.options.NewDriveFlags;
import dev.platter.cli.options.TemporaryDrive;
import dev.platter.cli.options.TestFlags;
import dev.platter.cli.options.TransportFlags;
import dev.platter.control.ServedDrive;
import dev.platter.daemon.Daemon;
import dev.platter.daemon.Rig;
import dev.platter.drive.Drive;
import dev.platter.drive.Maintenance;
import dev.platter.drive.NewDrive;
import dev.platter.input.Checks;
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
import java.util.function.IntFunction;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * What {@code run} and the searches share: their drives, and a guest that runs a command on them.
 */
abstract class GuestRunner {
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

  @Option(
      names = "--boots",
      paramLabel = "N",
      description =
          "Take the guest down with a power cut, and run COMMAND again, up to N boots in all. $$PLATTER_BOOT counts them.")
  int boots = 1;

  final List<String> guestCommand = new ArrayList<>();

  /** Refuses what cannot work, before anything starts. */
  void checkDrives() throws IOException {
    Checks.require(boots >= 1, "--boots must be at least 1");
    for (String name : givenOptions()) {
      Checks.require(
          !describesANewDrive(name) || images.isEmpty(),
          name + " describes a temporary drive; leave out either it or the image");
      Checks.require(
          !describesANewDrive(name) || driveWords.isEmpty(),
          name + " describes a temporary drive; put it among the words of --drive");
    }
    for (Path image : images) {
      refuseACommand(image);
    }
  }

  boolean describesANewDrive(String option) {
    return isIn("newDrive", option);
  }

  List<String> givenOptions() {
    return spec.commandLine().getParseResult().matchedOptions().stream()
        .map(OptionSpec::longestName)
        .toList();
  }

  boolean isIn(String mixin, String option) {
    return Objects.requireNonNull(spec.mixins().get(mixin)).findOption(option) != null;
  }

  List<TemporaryDrive> temporaryDrives() {
    if (!images.isEmpty() || !driveWords.isEmpty()) {
      return driveWords.stream().map(TemporaryDrive::parse).toList();
    }
    TemporaryDrive only = new TemporaryDrive();
    only.flags = newDrive;
    return List.of(only);
  }

  /**
   * Makes the temporary drives, each under the name for its place after some others. Returns all.
   */
  List<Path> withNewImages(
      List<Path> others, List<TemporaryDrive> temporary, IntFunction<Path> names)
      throws IOException {
    List<Path> all = new ArrayList<>(others);
    for (TemporaryDrive each : temporary) {
      Path image = names.apply(all.size());
      NewDrive drive = each.flags.drive();
      drive.shortfallOf(drive.create(image)).ifPresent(this::report);
      all.add(image);
    }
    return all;
  }

  /** Likewise after the images that were named, in a folder that goes with the run. */
  List<Path> withNewImages(List<TemporaryDrive> temporary, TemporaryFolder scratch)
      throws IOException {
    return withNewImages(
        images, temporary, place -> scratch.resolve("disk" + (place == 0 ? "" : place) + ".img"));
  }

  /** Serves the images, and gives the drives their defects. */
  Rig.Starter starter(List<Path> all, List<TemporaryDrive> temporary) {
    return (endpoint, iscsi) -> {
      Daemon daemon = flags.start(all, endpoint, iscsi, null, spec);
      try {
        addDefects(daemon.disks().stream().map(ServedDrive::drive).toList(), temporary);
        return daemon;
      } catch (IOException | RuntimeException e) {
        try (daemon) {
          throw e;
        }
      }
    };
  }

  /** To all of the drives, in their order. */
  void addDefects(List<Drive> drives, List<TemporaryDrive> temporary) throws IOException {
    for (int i = 0; i < temporary.size(); i++) {
      TestFlags.addDefects(drives.get(images.size() + i), temporary.get(i).defects);
    }
    TestFlags.addDefects(drives.get(0), testFlags.defects);
  }

  Rig.Outfit outfit(Termination termination) {
    return new Rig.Outfit(
        transport::options,
        daemon -> new GuestCommands(daemon.controlSocket(), daemon.power()::isOff),
        termination.signal());
  }

  /** Runs the guest of a rig that has its daemon, and returns the exit status of its command. */
  @SuppressWarnings("try") // The traces work until they are closed.
  int boot(Rig rig, Daemon daemon) throws IOException {
    try (Closeable traces = testFlags.startTraces(daemon.disks())) {
      int status = rig.run(boots, this::report);
      RuleReport.outcome(daemon.disks()).forEach(this::report);
      return status;
    }
  }

  void report(String line) {
    Terminal.report(spec.commandLine().getErr(), line);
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
      GuestRunner run = (GuestRunner) spec.userObject();
      for (int i = separator - 1; i >= 0; i--) {
        run.guestCommand.add(args.get(i));
      }
      args.subList(0, separator + 1).clear();
      return false;
    }
  }
}
