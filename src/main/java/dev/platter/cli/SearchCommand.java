package dev.platter.cli;

import dev.platter.control.Json;
import dev.platter.daemon.Rig;
import dev.platter.guest.GuestSpec;
import dev.platter.runtime.Termination;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import me.tongfei.progressbar.ProgressBar;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/**
 * What {@code crash} and {@code fuzz} share: a seed, a progress bar, a summary and an exit status.
 */
abstract class SearchCommand extends GuestRunner implements Callable<Integer> {
  static final String SEED = "--seed";

  private static final int FOUND_A_FAILURE = 3;

  /** A report, whose text is its summary. */
  record Outcome(Object report, int failed) {}

  @Option(
      names = "--json",
      description = "Print the summary as JSON, and the guests' output as errors.")
  boolean json;

  private @Nullable ProgressBar bar;

  abstract Outcome search(Rig.Outfit outfit, BiConsumer<Integer, Integer> progress)
      throws IOException;

  abstract void refuseOptionsThatDoNotFit();

  @Override
  public Integer call() throws IOException {
    refuseOptionsThatDoNotFit();
    checkDrives();
    guest();
    newDrive.seed = givenOptions().contains(SEED) ? newDrive.seed : 0;
    // Every guest starts from the same images.
    flags.snapshot = true;
    try (Termination termination = new Termination()) {
      Outcome outcome;
      try {
        outcome =
            search(
                outfit(termination),
                Terminal.isOn(Terminal.ERR) ? this::showProgress : (done, all) -> {});
      } finally {
        if (bar != null) {
          bar.close();
        }
      }
      spec.commandLine()
          .getOut()
          .println(
              json
                  ? Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(outcome.report)
                  : outcome.report);
      if (termination.hasSignal()) {
        report("the search was stopped before its end");
      }
      return termination.hasSignal()
          ? Termination.OF_THE_SIGNAL
          : outcome.failed > 0 ? FOUND_A_FAILURE : ExitCode.OK;
    } catch (InterruptedIOException e) {
      return Termination.OF_THE_SIGNAL;
    }
  }

  @Override
  boolean describesANewDrive(String option) {
    return super.describesANewDrive(option) && !option.equals(SEED);
  }

  GuestSpec guest() {
    GuestSpec guest = guestFlags.spec(List.of());
    if (json) {
      guest.out = System.err;
    }
    return guest;
  }

  private void showProgress(int checked, int all) {
    if (bar == null) {
      bar = ProgressBars.of("Checking", all).build();
    }
    bar.maxHint(all).stepTo(checked);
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
                  "Decides the search's random choices, and the temporary drive's serial number (default: 0).")
              .build());
    }
  }
}
