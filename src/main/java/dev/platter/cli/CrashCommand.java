package dev.platter.cli;

import dev.platter.cli.options.RecordLimit;
import dev.platter.cli.options.SearchFlags;
import dev.platter.cli.options.TemporaryDrive;
import dev.platter.crash.CrashJob;
import dev.platter.crash.CrashReport;
import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.OpenDrives;
import dev.platter.daemon.Rig;
import dev.platter.input.Checks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code platter crash}. */
@Command(
    name = "crash",
    description =
        "Record a workload once, and run a checker on each state that a power cut could leave.",
    customSynopsis = {
      "platter crash [OPTIONS] [IMAGE...] --check COMMAND -- WORKLOAD...",
      "   or: platter crash [OPTIONS] --check COMMAND --from DIR"
    },
    footer =
        "Exits with 0 if no state failed, and with 3 if one did. It works on copies of the images. In the workload, platter mark TEXT notes a promise. --timeout fails a set-up or a workload, and bounds each check (default: 1m).",
    sortOptions = false,
    modelTransformer = SearchCommand.SeedHelp.class,
    preprocessor = GuestRunner.GuestCommandSplitter.class)
final class CrashCommand extends SearchCommand {
  @Mixin SearchFlags search;
  @Mixin RecordLimit recordLimit;

  @Override
  Outcome search(Rig.Outfit outfit, BiConsumer<Integer, Integer> progress) throws IOException {
    List<TemporaryDrive> temporary = temporaryDrives();
    CrashJob job = search.job();
    job.seed = newDrive.seed;
    job.workload = guestCommand;
    job.maxRecordBytes = recordLimit.bytes();
    job.guest = this::guest;
    job.outfit = outfit;
    job.drives = folder -> makeDrives(folder, temporary);
    job.workbench = (guest, all, recorder) -> record(new Rig(guest, outfit), all, recorder);
    job.progress = progress;
    CrashReport report = job.run();
    return new Outcome(report, report.failed());
  }

  private List<Path> makeDrives(RecordFolder folder, List<TemporaryDrive> temporary)
      throws IOException {
    List<Path> all = withNewImages(folder.copyIn(images), temporary, folder::image);
    try (OpenDrives drives = OpenDrives.of(all)) {
      addDefects(drives.list(), temporary);
    }
    return all;
  }

  private int record(Rig rig, List<Path> all, Recorder recorder) throws IOException {
    try (rig) {

      return boot(
          rig, rig.serve((endpoint, iscsi) -> flags.start(all, endpoint, iscsi, recorder, spec)));
    }
  }

  @Override
  void refuseOptionsThatDoNotFit() {
    Checks.require(
        search.from != null || !guestCommand.isEmpty(),
        "name the workload after --, or a record with --from");
    Checks.require(
        search.from == null || (guestCommand.isEmpty() && images.isEmpty()),
        "--from has its drives and its workload; leave out either it or those");
    for (String name : givenOptions()) {
      Checks.require(
          !name.equals("--read-only"), "--read-only would leave nothing to record; leave it out");
      Checks.require(
          search.from == null
              || List.of(SEED, "--json").contains(name)
              || isIn("guestFlags", name)
              || isIn("transport", name)
              || (isIn("search", name) && !name.equals("--setup")),
          name + " is for recording a workload; leave out either it or --from");
    }
  }
}
