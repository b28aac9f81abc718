package dev.platter.cli;

import dev.platter.cli.options.ImageAtRest;
import dev.platter.cli.options.OutputFile;
import dev.platter.drive.Drive;
import dev.platter.input.Sizes;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.LongConsumer;
import me.tongfei.progressbar.ProgressBar;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter export}. */
@Command(
    name = "export",
    description = "Write every block to a raw file, a lazy pattern included. Never overwrites.")
final class ExportCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      index = "0",
      paramLabel = "IMAGE",
      description = "The drive's image, not being served.")
  Path image;

  @Parameters(
      index = "1",
      paramLabel = "OUT",
      description = "The file to make, or - for standard output.")
  Path out;

  @Override
  public Integer call() throws IOException {
    boolean streams = out.toString().equals("-");
    if (streams && Terminal.isOn(Terminal.OUT)) {
      throw new ParameterException(
          spec.commandLine(), "standard output is a terminal; redirect it, or name a file");
    }
    try (Drive drive = ImageAtRest.open(image, /* readOnly= */ true, spec)) {
      long bytes = drive.capacity().bytes();
      try (ProgressBar bar = Terminal.isOn(Terminal.ERR) ? barFor(bytes) : null) {
        LongConsumer progress = bar == null ? done -> {} : bar::stepTo;
        if (streams) {
          OutputFile.toStandardOutput(stream -> drive.export(stream, progress));
          return ExitCode.OK;
        }
        drive.export(out, progress);
      }
      spec.commandLine().getOut().println("Wrote " + out + ": " + Sizes.format(bytes));
    }
    return ExitCode.OK;
  }

  private static ProgressBar barFor(long bytes) {
    return ProgressBars.of("Exporting", bytes).setUnit(" MiB", 1 << 20).build();
  }
}
