package dev.platter.cli;

import dev.platter.drive.Damage;
import dev.platter.drive.DefectList;
import dev.platter.drive.DefectMap;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Flaw;
import dev.platter.drive.Spot;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter defect}. */
@Command(
    name = "defect",
    synopsisSubcommandLabel = "COMMAND",
    description = "Damage, inspect or mend the surface of a drive that is not being served.")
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
    change(
        blocks.image,
        damage -> {
          damage.add(blocks.lbas(), kind);
          if (list != null) {
            damage.setUnreadable(list, true);
          }
        });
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
    change(
        blocks.image,
        damage -> {
          damage.remove(blocks.lbas());
          if (list != null) {
            damage.setUnreadable(list, false);
          } else if (blocks.isEmpty()) {
            damage.removeAll();
          }
        });
  }

  @Command(description = "Show the flaws and both defect lists.")
  void list(@Parameters(paramLabel = "IMAGE", description = "The drive's image.") Path image)
      throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    try (Drive drive = ImageAtRest.open(image, /* readOnly= */ true)) {
      out.printf("%-11s %12s %9s %4s %8s%n", "KIND", "LBA", "CYLINDER", "HEAD", "OFFSET");
      for (Damage.Entry entry : drive.damage().flaws()) {
        row(out, entry.flaw().kind(), entry.lba(), entry.flaw().spot());
      }
      DefectMap map = drive.defects();
      map.grown().forEach(defect -> row(out, DefectList.GROWN, defect.lba(), defect.spot()));
      map.primary().forEach(defect -> row(out, DefectList.PRIMARY, defect.lba(), defect.spot()));
      for (DefectList list : DefectList.values()) {
        if (drive.damage().isUnreadable(list)) {
          out.println("The drive cannot read its " + word(list) + " list.");
        }
      }
    }
  }

  private interface Change {
    void apply(Damage damage) throws IOException, DriveException;
  }

  private void change(Path image, Change change) throws IOException {
    try (Drive drive = ImageAtRest.open(image, /* readOnly= */ false)) {
      change.apply(drive.damage());
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    } catch (DriveException e) {
      throw new IOException(
          "cannot save the drive (" + e.getMessage() + "); check the host's disk", e);
    }
  }

  private static void row(PrintWriter out, Enum<?> kind, @Nullable Long lba, Spot spot) {
    out.printf(
        Locale.ROOT,
        "%-11s %12s %9d %4d %8d%n",
        word(kind),
        lba == null ? "-" : lba,
        spot.cylinder(),
        spot.head(),
        spot.bytesFromIndex());
  }

  private static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
