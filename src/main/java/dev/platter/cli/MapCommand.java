package dev.platter.cli;

import com.fasterxml.jackson.databind.DeserializationFeature;
import dev.platter.cli.options.OutputFile;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.DefectRequests;
import dev.platter.control.Json;
import dev.platter.drive.DriveSummary;
import dev.platter.view.PlatterPicture;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter map}. */
@Command(name = "map", description = "Draw the platter and its defects as SVG, served or not.")
final class MapCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServedImage.Address address;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "OUT",
      description = "The file to write (default: standard output).")
  @Nullable Path out;

  @Override
  public Integer call() throws IOException {
    ServedImage served = address.find();
    DefectRequests.Report surface = DefectCommand.surfaceOf(address.image, served, spec);
    // The files do not know of a snapshot's changes.
    DriveSummary summary =
        served == null
            ? DriveSummary.of(address.image)
            : Json.MAPPER
                .readerFor(DriveSummary.class)
                .without(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
                .readValue(served.state());
    String svg = PlatterPicture.draw(String.valueOf(address.image.getFileName()), summary, surface);
    if (out == null) {
      spec.commandLine().getOut().append(svg).flush();
    } else {
      try (OutputStream file = OutputFile.create(out, ".svg", address.image)) {
        file.write(svg.getBytes(StandardCharsets.UTF_8));
      }
    }
    return ExitCode.OK;
  }
}
