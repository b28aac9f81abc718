package dev.platter.cli;

import dev.platter.cli.options.TemporaryDrive;
import dev.platter.daemon.Rig;
import dev.platter.fuzz.FuzzJob;
import dev.platter.fuzz.FuzzReport;
import dev.platter.guest.Janitor;
import dev.platter.input.Checks;
import dev.platter.runtime.TemporaryFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code platter fuzz}. */
@Command(
    name = "fuzz",
    description =
        "Run the kernel's scan and COMMAND again and again, each time with one reply changed as devices get it wrong.",
    customSynopsis = "platter fuzz [OPTIONS] [IMAGE...] -- COMMAND...",
    footer =
        "Exits with 0 if nothing crashed, hung or made the kernel warn, and with 3 if something did. It leaves the images alone. --timeout bounds each case (default: 30s).",
    sortOptions = false,
    modelTransformer = SearchCommand.SeedHelp.class,
    preprocessor = GuestRunner.GuestCommandSplitter.class)
final class FuzzCommand extends SearchCommand {
  @Option(
      names = "--cases",
      paramLabel = "N",
      description = "How many to run (default: the sweep, and " + FuzzJob.USUAL_DRAWS + " more).")
  @Nullable Integer cases;

  @Override
  @SuppressWarnings("try") // The janitor works when it is closed.
  Outcome search(Rig.Outfit outfit, BiConsumer<Integer, Integer> progress) throws IOException {
    List<TemporaryDrive> temporary = temporaryDrives();
    try (TemporaryFolder scratch = TemporaryFolder.forImages("platter-drive-");
        Janitor janitor = Janitor.of(scratch)) {
      List<Path> all = withNewImages(temporary, scratch);
      FuzzReport report =
          new FuzzJob(guestCommand, this::guest, outfit, starter(all, temporary))
              .run(cases, newDrive.seed, progress);
      return new Outcome(report, report.failed());
    }
  }

  @Override
  void refuseOptionsThatDoNotFit() {
    Checks.require(
        !guestCommand.isEmpty(), "name the command after --; true will do for the kernel alone");
    Checks.require(cases == null || cases >= 1, "--cases must be at least 1");
    for (String name : givenOptions()) {
      Checks.require(
          !List.of("--boots", "--trace").contains(name),
          name + " is for one run; give it to platter run, with the rule that this finds");
    }
  }
}
