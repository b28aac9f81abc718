package dev.platter.simulator;

import dev.platter.drive.NewDrive;
import dev.platter.model.Mechanics;
import dev.platter.model.Model;
import dev.platter.model.Models;
import dev.platter.model.report.ReportedDrive;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedZones;
import dev.platter.simulator.expected.Layout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;

/** The drive of one run, drawn from its seed. */
final class Blueprint {
  private static final int KIB = 1024;

  /** With these, even a small drive has all its heads in use, and a track fits into its spares. */
  private static final String SHORT_TRACKS = "zones = [73728, 65536]\n";

  final NewDrive choices = new NewDrive();
  final Model model;
  final ExpectedDrive.Build build;
  final Layout layout;

  /** The file that the model is from; null for a built-in one, or a report. */
  final Path modelFile;

  final boolean volatileCache;
  private final String origin;

  Blueprint(Random random, Path folder) throws IOException {
    int kind = random.nextInt(20);
    String keys =
        kind < 7
            ? SHORT_TRACKS + "heads = " + Draw.one(random, 2, 3, 4) + "\n"
            : kind < 12 ? zonedKeys(random) : null;
    modelFile =
        keys == null
            ? null
            : Files.writeString(folder.resolve("own.toml"), "[assumed]\nname = 'own'\n" + keys);
    choices.bytes =
        (long) Draw.one(random, 256, 256, 256, 384, 384, 512, 512, 768, 1024, 2304) * KIB;
    if (keys != null) {
      choices.model = modelFile.toString();
      origin = "generic with " + keys.strip().replace("\n", ", ");
    } else if (kind < 17) {
      choices.model = Draw.one(random, Models.BUILT_IN);
      origin = choices.model;
    } else {
      String report = report(random);
      choices.like = ReportedDrive.parse(report);
      origin = "the report " + report.strip().replaceAll("\\s+", " ");
    }
    model = choices.like == null ? Models.load(choices.model) : choices.like.model();
    drawBlocks(random);
    choices.primaryDefects = Draw.one(random, 0, 3, 16);
    choices.spares =
        choices.like == null
            ? Draw.one(random, 0, 2, 8, 40, 400, 400)
            : model.wear().grownDefects() * 5 / 4 + 8;
    choices.lazyFill = random.nextBoolean();
    choices.seed = random.nextInt(1000);
    volatileCache = random.nextBoolean();
    layout = new Layout(choices.blockSize, choices.protection, 0);
    build =
        new ExpectedDrive.Build(
            model.mechanics().heads(),
            choices.spares,
            choices.physicalBlockSize,
            choices.alignmentOffset,
            drawZones(random));
  }

  boolean isZoned() {
    return model.isHostManaged();
  }

  boolean isAta() {
    return model.ata().present();
  }

  /** A real drive's model refuses some options that the standard allows. */
  boolean isPicky() {
    return !model.name().matches("own|generic|zoned|dual-actuator");
  }

  @Override
  public String toString() {
    return "%s; %d bytes, %s, %s, %d primary defects, seed %d%s%s"
        .formatted(
            origin,
            choices.bytes,
            layout,
            build,
            choices.primaryDefects,
            choices.seed,
            choices.lazyFill ? ", lazy fill" : "",
            volatileCache ? ", volatile cache" : "");
  }

  private void drawBlocks(Random random) {
    List<Integer> sizes = model.mechanics().blockSizes();
    choices.blockSize = random.nextBoolean() ? sizes.get(0) : Draw.one(random, sizes);
    choices.physicalBlockSize = random.nextInt(3) == 0 || model.isHostManaged() ? 4096 : 0;
    boolean hasOffset =
        choices.physicalBlockSize > choices.blockSize
            && !model.isHostManaged()
            && random.nextBoolean();
    int nominal = Integer.highestOneBit(choices.blockSize);
    choices.alignmentOffset = hasOffset ? nominal * random.nextInt(1, 4096 / nominal) : 0;
    List<Integer> types = model.protection().types();
    choices.protection = types.isEmpty() || random.nextInt(3) > 0 ? 0 : Draw.one(random, types);
    if (!model.isHostManaged() && random.nextInt(4) == 0) {
      choices.bytes += random.nextInt(64 * KIB);
    }
  }

  private ExpectedZones.Plan drawZones(Random random) {
    if (!model.isHostManaged()) {
      return ExpectedZones.Plan.NONE;
    }
    choices.zoneBytes = (long) Draw.one(random, 64, 64, 128) * KIB;
    choices.conventionalZones = random.nextInt(2);
    choices.maxOpenZones = Draw.one(random, 0, 1, 3);
    choices.bytes += Draw.one(random, 0, 0, 32 * KIB);
    Mechanics.Zoning zoning = model.mechanics().zoning();
    return new ExpectedZones.Plan(
        choices.zoneBytes.intValue(),
        choices.conventionalZones,
        (int) zoning.gapBytes(),
        choices.maxOpenZones,
        zoning.unrestrictedReads());
  }

  private static String zonedKeys(Random random) {
    return SHORT_TRACKS
        + """
        host-managed = true
        block-sizes = [512, 4096]
        protection-types = []
        protection-intervals = false
        provisioning = 'full'
        ffmt-2-requires-writes = false
        gap-zone-size = %d
        urswrz = %b
        """
            .formatted(random.nextInt(4) == 0 ? 32 * KIB : 0, random.nextInt(4) > 0);
  }

  /** The lines of smartctl that make a worn drive. */
  private static String report(Random random) {
    int grown = Draw.one(random, 5, 40, 120);
    return random.nextBoolean()
        ? """
          Vendor: SEAGATE
          Product: ST4000NM0023
          User Capacity: 4,000,787,030,016 bytes [4.00 TB]
          Logical block size: 512 bytes
          Elements in grown defect list: %d
          """
            .formatted(grown)
        : """
          Device Model: Hitachi HDS723020BLA642
          User Capacity: 2,000,398,934,016 bytes [2.00 TB]
          Sector Size: 512 bytes logical/physical
          ID# ATTRIBUTE_NAME FLAG VALUE WORST THRESH TYPE UPDATED WHEN_FAILED RAW_VALUE
            5 Reallocated_Sector_Ct 0x0033 100 100 005 Pre-fail Always - %d
          197 Current_Pending_Sector 0x0022 100 100 000 Old_age Always - %d
          """
            .formatted(grown, random.nextInt(6));
  }
}
