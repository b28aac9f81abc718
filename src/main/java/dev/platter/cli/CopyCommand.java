package dev.platter.cli;

import dev.platter.cli.options.ImageAtRest;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.Maintenance;
import dev.platter.drive.store.Notices;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter copy}. */
@Command(
    name = "copy",
    description = "Duplicate a drive with all that it remembers, sparsely. Never overwrites.")
final class CopyCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      index = "0",
      paramLabel = "IMAGE",
      description = "The drive's image, not being served.")
  Path image;

  @Parameters(index = "1", paramLabel = "COPY", description = "The image to make.")
  Path copy;

  @Option(
      names = "--new-serial",
      description = "Give the copy a serial number of its own, so that one guest can have both.")
  boolean newSerial;

  @Override
  public Integer call() throws IOException {
    Maintenance.copy(image, copy, newSerial ? ThreadLocalRandom.current().nextLong() : null);
    ImageAtRest.announce(Notices.about(image), spec);
    spec.commandLine()
        .getOut()
        .println(
            "Copied "
                + image
                + " to "
                + copy
                + ", with the serial number "
                + DriveSummary.of(copy).serial());
    return ExitCode.OK;
  }
}
