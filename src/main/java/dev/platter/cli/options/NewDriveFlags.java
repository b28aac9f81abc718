package dev.platter.cli.options;

import dev.platter.drive.NewDrive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.input.Checks;
import dev.platter.input.Sizes;
import dev.platter.model.Models;
import dev.platter.model.report.ReportedDrive;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that describe a new drive. */
public final class NewDriveFlags {
  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description =
          "The capacity: 1G and 1GiB are binary, 1GB is decimal, native is the real drive's (default: 1G).")
  @Nullable String size;

  @Option(
      names = "--model",
      paramLabel = "NAME|FILE",
      completionCandidates = ModelNames.class,
      description = "The drive model (default: generic).")
  @Nullable String model;

  @Option(
      names = "--like",
      paramLabel = "REPORT",
      description =
          "Be the drive that this output of smartctl or hdparm -I describes, with its size and its wear.")
  @Nullable Path like;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Change a key of the model, such as optimal-transfer=65535; may be repeated.")
  List<String> settings = new ArrayList<>();

  @Option(
      names = "--block-size",
      paramLabel = "SIZE",
      converter = Converters.BlockSize.class,
      description =
          "Bytes in a block, such as 512, 520 or 4k (default: 512, if the model has that).")
  @Nullable Integer blockSize;

  @Option(
      names = "--physical-block-size",
      paramLabel = "SIZE",
      converter = Converters.BlockSize.class,
      description =
          "Bytes in a physical block: 4096 makes a 512e drive (default: the model's, or the block size).")
  @Nullable Integer physicalBlockSize;

  @Option(
      names = "--alignment-offset",
      paramLabel = "SIZE",
      converter = Converters.Offset.class,
      description =
          "Bytes from LBA 0 to the first physical block's edge: 3584 aligns LBA 7 (default: 0).")
  @Nullable Integer alignmentOffset;

  @Option(
      names = "--primary-defects",
      paramLabel = "N",
      description = "Defects that the drive left the factory with (default: ${DEFAULT-VALUE}).")
  int primaryDefects = DriveSpec.DEFAULT_PRIMARY_DEFECTS;

  @Option(
      names = "--spares",
      paramLabel = "N",
      description = "Spare sectors for grown defects (default: 1024, and more for a worn model).")
  @Nullable Integer spares;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Decides the serial number and the primary defects (default: random).")
  public long seed = ThreadLocalRandom.current().nextLong();

  @Option(
      names = "--protection",
      paramLabel = "TYPE",
      description = "The type of protection information, 0 to 3 (default: 0, none).")
  @Nullable Integer protection;

  @Option(
      names = "--lazy-fill",
      negatable = true,
      description =
          "Record a format's pattern instead of writing it (default: with --size native).")
  @Nullable Boolean lazyFill;

  @Option(
      names = "--zone-size",
      paramLabel = "SIZE",
      description =
          "Of a host-managed drive; it makes zoned the default model (default: the model's, 256M).")
  @Nullable String zoneSize;

  @Option(
      names = "--conventional-zones",
      paramLabel = "N",
      description = "Zones at the start that take writes in any order (default: one in a hundred).")
  @Nullable Integer conventionalZones;

  @Option(
      names = "--max-open-zones",
      paramLabel = "N",
      description =
          "How many zones can be open at once; 0 for no limit (default: the model's, 128).")
  @Nullable Integer maxOpenZones;

  public boolean hasSize() {
    return size != null;
  }

  /** A mistake is an IllegalArgumentException. */
  public NewDrive drive() throws IOException {
    NewDrive drive = new NewDrive();
    if (like != null) {
      Checks.require(
          model == null, "--like makes a model of its own; leave out either it or --model");
      drive.like = ReportedDrive.read(like);
      drive.bytes = null;
    }
    if (size != null) {
      drive.bytes = size.equalsIgnoreCase("native") ? null : Sizes.parse(size);
    }
    drive.zoneBytes = zoneSize == null ? null : Sizes.parse(zoneSize);
    drive.conventionalZones = conventionalZones;
    drive.maxOpenZones = maxOpenZones;
    drive.model =
        Objects.requireNonNullElse(model, drive.hasZones() ? Models.ZONED : Models.GENERIC);
    drive.settings.addAll(settings);
    drive.blockSize = blockSize;
    drive.physicalBlockSize = physicalBlockSize;
    drive.alignmentOffset = alignmentOffset;
    drive.primaryDefects = primaryDefects;
    drive.spares = spares;
    drive.seed = seed;
    drive.protection = protection;
    drive.lazyFill = lazyFill;
    return drive;
  }
}
