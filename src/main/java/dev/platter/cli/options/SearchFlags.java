package dev.platter.cli.options;

import dev.platter.crash.CrashJob;
import dev.platter.crash.state.Tear;
import dev.platter.input.Checks;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code crash} that describe its search. */
public final class SearchFlags {
  @Option(
      names = "--setup",
      paramLabel = "COMMAND",
      description = "Shell code for a guest of its own, before the record starts.")
  @Nullable String setup;

  @Option(
      names = "--check",
      paramLabel = "COMMAND",
      description =
          "Shell code for the guest, whose exit status judges a state. The file $$PLATTER_MARKS has the marks before the cut.")
  @Nullable String check;

  @Option(
      names = "--check-on-host",
      paramLabel = "COMMAND",
      description =
          "Likewise on the host, with the path of a raw file for each drive as its arguments.")
  @Nullable String hostCheck;

  @Option(
      names = "--from",
      paramLabel = "DIR",
      description = "Search the record that serve --record or --save has made.")
  public @Nullable Path from;

  @Option(
      names = "--states",
      paramLabel = "N",
      description = "The most states to check (default: ${DEFAULT-VALUE}).")
  int states = CrashJob.USUAL_STATES;

  @Option(
      names = "--tear",
      paramLabel = "physical|logical|none",
      description = "Between which blocks a write can be torn (default: physical).")
  Tear tear = Tear.PHYSICAL;

  @Option(
      names = "--save",
      paramLabel = "DIR",
      description = "Keep the record in a new folder, with each failure as a drive, and pictures.")
  @Nullable Path save;

  /** A mistake is an IllegalArgumentException. */
  public CrashJob job() {
    Checks.require(
        (check == null) != (hostCheck == null), "give exactly one of --check and --check-on-host");
    CrashJob job = new CrashJob();
    String command = Objects.requireNonNull(check != null ? check : hostCheck);
    Checks.require(!command.isBlank(), "the checker is empty; give it a command");
    if (check != null) {
      job.checkInGuest(command);
    } else {
      job.checkOnHost(command);
    }
    job.setup = setup;
    job.from = from;
    job.states = states;
    job.tear = tear;
    job.save = save;
    return job;
  }
}
