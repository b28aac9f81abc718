package dev.platter.cli;

import dev.platter.cli.options.ModelNames;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.input.Sizes;
import dev.platter.model.Models;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter create}. */
@Command(name = "create", description = "Make a new drive. Never overwrites.")
final class CreateCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "IMAGE",
      description = "The sparse raw file to make. The drive's state goes in IMAGE.platter.")
  Path image;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description =
          "The capacity: 1G and 1GiB are binary, 1GB is decimal, native is the real drive's (default: 1G).")
  String size = "1G";

  @Option(
      names = "--model",
      paramLabel = "NAME|FILE",
      completionCandidates = ModelNames.class,
      description = "The drive model (default: ${DEFAULT-VALUE}).")
  String model = Models.GENERIC;

  @Option(
      names = "--block-size",
      paramLabel = "N",
      description = "Bytes in a block, such as 512, 520 or 4096 (default: ${DEFAULT-VALUE}).")
  int blockSize = 512;

  @Option(
      names = "--primary-defects",
      paramLabel = "N",
      description = "Defects that the drive left the factory with (default: ${DEFAULT-VALUE}).")
  int primaryDefects = DriveSpec.DEFAULT_PRIMARY_DEFECTS;

  @Option(
      names = "--spares",
      paramLabel = "N",
      description = "Spare sectors for grown defects (default: ${DEFAULT-VALUE}).")
  int spares = DriveSpec.DEFAULT_SPARES;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Decides the serial number and the primary defects (default: random).")
  long seed = ThreadLocalRandom.current().nextLong();

  @Option(
      names = "--protection",
      paramLabel = "TYPE",
      description = "The type of protection information, 0 to 3 (default: 0, none).")
  int protection;

  @Option(
      names = "--lazy-fill",
      negatable = true,
      description =
          "Record a format's pattern instead of writing it (default: with --size native).")
  @Nullable Boolean lazyFill;

  @Override
  public Integer call() throws IOException {
    boolean isNative = size.equalsIgnoreCase("native");
    long bytes = isNative ? Models.load(model).mechanics().nativeBytes() : Sizes.parse(size);
    boolean lazy = lazyFill == null ? isNative : lazyFill;
    Drive.create(
        image,
        new DriveSpec(model, bytes, blockSize, primaryDefects, spares, seed, protection, lazy));
    String capacity = InfoCommand.capacity(bytes / blockSize, blockSize);
    spec.commandLine().getOut().println("Created " + image + ": " + capacity);
    return ExitCode.OK;
  }
}
