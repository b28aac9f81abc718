package dev.platter.cli;

import dev.platter.cli.options.RecordLimit;
import dev.platter.cli.options.SearchFlags;
import dev.platter.cli.options.TemporaryDrive;
import dev.platter.control.Json;
import dev.platter.crash.CrashJob;
import dev.platter.crash.CrashReport;
import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.OpenDrives;
import dev.platter.daemon.Rig;
import dev.platter.guest.GuestSpec;
import dev.platter.input.Checks;
import dev.platter.runtime.Termination;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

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
        "Exits with 0 if no state failed, and with 3 if one did. It works on copies of the images. In the workload, platter mark TEXT notes a promise. --timeout also bounds each check (default: 1m).",
    sortOptions = false,
    modelTransformer = CrashCommand.SeedHelp.class,
    preprocessor = GuestRunner.GuestCommandSplitter.class)
final class CrashCommand extends GuestRunner implements Callable<Integer> {
  private static final int FOUND_A_FAILURE = 3;
  private static final String SEED = "--seed";

  @Mixin SearchFlags search;
  @Mixin RecordLimit recordLimit;

  private @Nullable ProgressBar bar;

  @Override
  public Integer call() throws IOException {
    refuseOptionsThatDoNotFit();
    checkDrives();
    guest();
    List<TemporaryDrive> temporary = temporaryDrives();
    CrashJob job = search.job();
    newDrive.seed = givenOptions().contains(SEED) ? newDrive.seed : 0;
    job.seed = newDrive.seed;
    job.workload = guestCommand;
    job.maxRecordBytes = recordLimit.bytes();
    job.guest = this::guest;
    job.drives = folder -> makeDrives(folder, temporary);
    job.workbench = (guest, all, recorder) -> record(new Rig(guest, job.outfit), all, recorder);
    if (Terminal.isOn(Terminal.ERR)) {
      job.progress = this::showProgress;
    }
    try (Termination termination = new Termination()) {
      job.outfit = outfit(termination);
      CrashReport report = runWithBar(job);
      spec.commandLine()
          .getOut()
          .println(
              search.json
                  ? Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(report)
                  : report);
      return termination.hasSignal()
          ? Termination.OF_THE_SIGNAL
          : report.failed() > 0 ? FOUND_A_FAILURE : ExitCode.OK;
    } catch (InterruptedIOException e) {
      return Termination.OF_THE_SIGNAL;
    }
  }

  @Override
  boolean describesANewDrive(String option) {
    return super.describesANewDrive(option) && !option.equals(SEED);
  }

  private CrashReport runWithBar(CrashJob job) throws IOException {
    try {
      return job.run();
    } finally {
      if (bar != null) {
        bar.close();
      }
    }
  }

  private GuestSpec guest() {
    GuestSpec guest = guestFlags.spec(List.of());
    if (search.json) {
      guest.out = System.err;
    }
    return guest;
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
      // The images are the start of the record.
      flags.snapshot = true;
      return boot(
          rig, rig.serve((endpoint, iscsi) -> flags.start(all, endpoint, iscsi, recorder, spec)));
    }
  }

  private void showProgress(int checked, int all) {
    if (bar == null) {
      bar =
          new ProgressBarBuilder()
              .setTaskName("Checking")
              .setInitialMax(all)
              .setStyle(ProgressBarStyle.ASCII)
              .setUpdateIntervalMillis(200)
              .build();
    }
    bar.maxHint(all).stepTo(checked);
  }

  private void refuseOptionsThatDoNotFit() {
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
              || name.equals(SEED)
              || isIn("guestFlags", name)
              || isIn("transport", name)
              || (isIn("search", name) && !name.equals("--setup")),
          name + " is for recording a workload; leave out either it or --from");
    }
  }

  /** The seed of the temporary drive is that of the search too. */
  static final class SeedHelp implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      OptionSpec seed = command.findOption(SEED);
      command.remove(seed);
      return command.addOption(
          seed.toBuilder()
              .description(
                  "Decides which states are checked, and the temporary drive's serial number (default: 0).")
              .build());
    }
  }
}
