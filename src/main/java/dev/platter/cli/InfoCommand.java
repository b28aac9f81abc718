package dev.platter.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.cli.options.ImageAtRest;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.Json;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.store.Notices;
import dev.platter.input.Sizes;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code platter info}. */
@Command(name = "info", description = "Describe a drive, whether or not it is being served.")
final class InfoCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Mixin ServedImage.Address address;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    ServedImage served = address.find();
    JsonNode drive =
        served == null ? Json.MAPPER.valueToTree(DriveSummary.of(address.image)) : served.state();
    if (served == null) {
      ImageAtRest.announce(Notices.about(address.image), spec);
    } else {
      ((ObjectNode) drive)
          .put("controlSocket", served.client().socket().toAbsolutePath().toString());
    }
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(drive.toPrettyString());
    } else {
      describe(drive, out);
      if (served != null) {
        out.println("Target:          " + drive.path("target"));
        drive.path("urls").forEach(url -> out.println("URL:             " + url.asText()));
        out.println("Control socket:  " + served.client().socket());
        if (drive.path("snapshot").asBoolean()) {
          out.println("Snapshot:        yes; the changes shown are temporary");
        }
        if (drive.has("powerCondition")) {
          out.println("Power condition: " + drive.path("powerCondition").asText());
        }
        out.println("Fault rules:     " + drive.path("faultRules"));
      }
    }
    return ExitCode.OK;
  }

  static String capacity(long blocks, int blockSize) {
    return blocks + " blocks of " + blockSize + " bytes (" + Sizes.format(blocks * blockSize) + ")";
  }

  private static void describe(JsonNode drive, PrintWriter out) {
    long blocks = drive.path("blocks").asLong();
    int protection = drive.path("protectionType").asInt();
    out.println("Model:           " + drive.path("model").asText());
    out.println(
        "Identity:        " + drive.path("vendor").asText() + " " + drive.path("product").asText());
    out.println("Serial number:   " + drive.path("serial").asText());
    String deferred = drive.path("deferredRevision").asText();
    out.println(
        "Revision:        "
            + drive.path("revision").asText()
            + (deferred.isEmpty() ? "" : "; " + deferred + " waits for activation"));
    out.println("Capacity:        " + capacity(blocks, drive.path("blockSize").asInt()));
    if (blocks < drive.path("maxBlocks").asLong()) {
      out.println("Full capacity:   " + drive.path("maxBlocks") + " blocks");
    }
    if (drive.path("physicalBlockSize").asInt() > drive.path("blockSize").asInt()) {
      out.println(
          "Physical blocks: "
              + drive.path("physicalBlockSize")
              + " bytes, alignment offset "
              + drive.path("alignmentOffset"));
    }
    if (drive.path("zones").asInt() > 0) {
      int open = drive.path("maxOpenZones").asInt();
      out.println(
          "Zones:           "
              + drive.path("zones")
              + " of "
              + Sizes.format(drive.path("zoneSize").asLong())
              + ", "
              + drive.path("conventionalZones")
              + " conventional, "
              + (open == 0 ? "any number" : "at most " + open)
              + " open");
    }
    out.println("Format:          " + format(drive));
    out.println("Protection:      " + (protection == 0 ? "none" : "type " + protection));
    if (drive.path("lazyFill").asBoolean()) {
      boolean pending = drive.path("patternPending").asBoolean();
      out.println(
          "Lazy fill:       "
              + (pending ? "the image file lacks the pattern; platter export writes it" : "on"));
    }
    out.println("Primary defects: " + drive.path("primaryDefects"));
    out.println("Grown defects:   " + drive.path("grownDefects"));
    out.println("Spares left:     " + drive.path("sparesLeft"));
    out.println("Surface flaws:   " + drive.path("flaws"));
    drive
        .path("damagedHeads")
        .properties()
        .forEach(
            head ->
                out.println("Damaged head:    " + head.getKey() + ", " + head.getValue().asText()));
    drive.path("depopulatedHeads").forEach(head -> out.println("Removed head:    " + head));
    out.println("Retired sectors: " + drive.path("retiredSectorsWithData") + " hold old data");
    out.println("Being served:    " + (drive.path("served").asBoolean() ? "yes" : "no"));
  }

  private static String format(JsonNode drive) {
    boolean sanitizing = drive.path("sanitizing").asBoolean();
    JsonNode progress = drive.path("formatProgress");
    boolean depopulating = drive.path("depopulating").asBoolean();
    if (progress.isNumber()) {
      return (sanitizing
              ? "sanitize in progress, "
              : depopulating ? "depopulation or restoration in progress, " : "in progress, ")
          + (int) (100 * progress.asDouble())
          + "%";
    }
    if (sanitizing) {
      return "sanitize unfinished; it resumes when served, and after a failure needs sg_sanitize";
    }
    if (!drive.path("formatCorrupt").asBoolean()) {
      return "complete";
    }
    if (depopulating) {
      return "depopulation or restoration unfinished; repeat it, or format the drive";
    }
    // The files record a running format just like an interrupted one.
    return drive.path("served").asBoolean() && progress.isMissingNode()
        ? "in progress or corrupt"
        : "corrupt; format the drive with sg_format";
  }
}
