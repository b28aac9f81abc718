package dev.platter.cli;

import dev.platter.cli.options.ImageAtRest;
import dev.platter.drive.Drive;
import dev.platter.input.Sizes;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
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

  @Parameters(index = "1", paramLabel = "OUT", description = "The file to make.")
  Path out;

  @Override
  public Integer call() throws IOException {
    try (Drive drive = ImageAtRest.open(image, /* readOnly= */ true, spec)) {
      if (Terminal.isOn(Terminal.ERR)) {
        try (ProgressBar bar = barFor(drive.capacity().bytes())) {
          drive.export(out, bar::stepTo);
        }
      } else {
        drive.export(out);
      }
      spec.commandLine()
          .getOut()
          .println("Wrote " + out + ": " + Sizes.format(drive.capacity().bytes()));
    }
    return ExitCode.OK;
  }

  private static ProgressBar barFor(long bytes) {
    return new ProgressBarBuilder()
        .setTaskName("Exporting")
        .setInitialMax(bytes)
        .setUnit(" MiB", 1 << 20)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(200)
        .build();
  }
}
