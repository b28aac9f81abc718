package dev.platter.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.platter.drive.DriveSummary;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter info}. */
@Command(name = "info", description = "Describe a drive, whether or not it is being served.")
final class InfoCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "IMAGE", description = "The drive's image.")
  Path image;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    DriveSummary drive = DriveSummary.of(image);
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(drive));
    } else {
      describe(drive, out);
    }
    return ExitCode.OK;
  }

  static String capacity(DriveSummary drive) {
    String size = Sizes.format(drive.blocks() * drive.blockSize());
    return drive.blocks() + " blocks of " + drive.blockSize() + " bytes (" + size + ")";
  }

  private static void describe(DriveSummary drive, PrintWriter out) {
    out.println("Model:           " + drive.model());
    out.println("Identity:        " + drive.vendor() + " " + drive.product());
    out.println("Serial number:   " + drive.serial());
    out.println("Capacity:        " + capacity(drive));
    if (drive.blocks() < drive.maxBlocks()) {
      out.println("Full capacity:   " + drive.maxBlocks() + " blocks");
    }
    out.println("Format:          " + format(drive));
    out.println(
        "Protection:      "
            + (drive.protectionType() == 0 ? "none" : "type " + drive.protectionType()));
    if (drive.lazyFill()) {
      out.println(
          "Lazy fill:       "
              + (drive.patternPending()
                  ? "the image file lacks the pattern; platter export writes it"
                  : "on"));
    }
    out.println("Primary defects: " + drive.primaryDefects());
    out.println("Grown defects:   " + drive.grownDefects());
    out.println("Spares left:     " + drive.sparesLeft());
    out.println("Surface flaws:   " + drive.flaws());
    out.println("Retired sectors: " + drive.retiredSectorsWithData() + " hold old data");
    out.println("Being served:    " + (drive.served() ? "yes" : "no"));
  }

  private static String format(DriveSummary drive) {
    if (!drive.formatCorrupt()) {
      return "complete";
    }
    // A running format is recorded just like an interrupted one.
    return drive.served() ? "in progress or corrupt" : "corrupt; format the drive with sg_format";
  }
}
