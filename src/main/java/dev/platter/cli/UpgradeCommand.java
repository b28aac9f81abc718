package dev.platter.cli;

import dev.platter.cli.options.ImageAtRest;
import dev.platter.cli.options.ModelNames;
import dev.platter.drive.Maintenance;
import dev.platter.drive.state.ModelUpgrade;
import dev.platter.drive.store.Notices;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter upgrade}. */
@Command(
    name = "upgrade",
    description =
        "Move a drive to the current edition of its model, keeping its data, identity and defects.")
final class UpgradeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE", description = "The drive's image, not being served.")
  Path image;

  @Option(
      names = "--model",
      paramLabel = "NAME|FILE",
      completionCandidates = ModelNames.class,
      description = "The edition, for a drive made from a file (default: the built-in model).")
  @Nullable String model;

  @Override
  public Integer call() throws IOException {
    ModelUpgrade upgrade = Maintenance.upgrade(image, model);
    ImageAtRest.announce(Notices.about(image), spec);
    PrintWriter out = spec.commandLine().getOut();
    String name = upgrade.model().name();
    out.println(
        upgrade.changedKeys().isEmpty()
            ? image + " is up to date with " + name
            : "Upgraded "
                + image
                + " to the current "
                + name
                + ", changing "
                + String.join(", ", upgrade.changedKeys()));
    if (!upgrade.keptKeys().isEmpty()) {
      out.println(
          "Kept, as its identity, data or defects rely on them: "
              + String.join(", ", upgrade.keptKeys()));
    }
    return ExitCode.OK;
  }
}
