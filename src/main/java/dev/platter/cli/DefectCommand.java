package dev.platter.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.cli.options.BlockSelection;
import dev.platter.cli.options.ImageAtRest;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.DefectRequests;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.Flaw;
import dev.platter.input.Fields;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code platter defect}. */
@Command(
    name = "defect",
    synopsisSubcommandLabel = "COMMAND",
    description = "Damage, inspect or mend the surface of a drive, served or not.")
final class DefectCommand {
  @Spec CommandSpec spec;

  @Command(description = "Make flaws that the drive has yet to find.")
  void add(
      @Mixin BlockSelection blocks,
      @Option(
              names = "--kind",
              paramLabel = "KIND",
              defaultValue = "unreadable",
              description = "unreadable (the default), weak or unwritable.")
          Flaw.Kind kind,
      @Option(
              names = "--list",
              paramLabel = "LIST",
              description = "Make the primary or the grown list unreadable.")
          @Nullable DefectList list)
      throws IOException {
    if (blocks.isEmpty() && list == null) {
      throw new ParameterException(spec.commandLine(), "name blocks, --from FILE or --list LIST");
    }
    change(blocks.address, "POST", blocks.request(list).put("kind", Fields.word(kind)));
  }

  @Command(
      description =
          "Mend the flaws under the blocks named, or else all. The lists keep their entries.")
  void clear(
      @Mixin BlockSelection blocks,
      @Option(
              names = "--list",
              paramLabel = "LIST",
              description = "Make the primary or the grown list readable again.")
          @Nullable DefectList list)
      throws IOException {
    change(blocks.address, "DELETE", blocks.request(list));
  }

  @Command(description = "Show the flaws and both defect lists.")
  void list(@Mixin ServedImage.Address address) throws IOException {
    DefectRequests.Report surface = surfaceOf(address, spec);
    PrintWriter out = spec.commandLine().getOut();
    out.printf("%-11s %12s %9s %4s %8s%n", "KIND", "LBA", "CYLINDER", "HEAD", "OFFSET");
    for (DefectRequests.Mark mark : surface.marks()) {
      out.printf(
          Locale.ROOT,
          "%-11s %12s %9d %4d %8d%n",
          mark.kind(),
          mark.lba() == null ? "-" : mark.lba(),
          mark.cylinder(),
          mark.head(),
          mark.offset());
    }
    surface
        .unreadableLists()
        .forEach(list -> out.println("The drive cannot read its " + list + " list."));
  }

  static DefectRequests.Report surfaceOf(ServedImage.Address address, CommandSpec spec)
      throws IOException {
    ServedImage served = address.find();
    if (served != null) {
      return served.surface();
    }
    try (Drive drive = ImageAtRest.open(address.image, /* readOnly= */ true, spec)) {
      return DefectRequests.report(drive);
    }
  }

  private void change(ServedImage.Address address, String method, JsonNode request)
      throws IOException {
    ServedImage served = address.find();
    if (served != null) {
      served.call(method, "/defects", request);
      return;
    }
    try (Drive drive = ImageAtRest.open(address.image, /* readOnly= */ false, spec)) {
      if (method.equals("POST")) {
        DefectRequests.add(drive, request);
      } else {
        DefectRequests.clear(drive, request);
      }
    } catch (DriveException e) {
      throw new IOException(
          "cannot save the drive (" + e.getMessage() + "); check the host's disk", e);
    }
  }
}
