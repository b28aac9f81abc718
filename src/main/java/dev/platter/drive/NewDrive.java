package dev.platter.drive;

import dev.platter.drive.defect.AdvancedFormat;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.input.Checks;
import dev.platter.model.Mechanics;
import dev.platter.model.Model;
import dev.platter.model.Models;
import dev.platter.model.report.ReportedDrive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The choices for a new drive, with the defaults of platter create. One that is null is the
 * model's.
 */
public final class NewDrive {
  /** A little less than 16 TiB. */
  private static final long LARGEST_FILE_OF_EXT4 = (1L << 44) - 4096;

  public String model = Models.GENERIC;

  /** In place of the model. */
  public @Nullable ReportedDrive like;

  /** Keys that differ from either, each as KEY=VALUE. */
  public final List<String> settings = new ArrayList<>();

  public @Nullable Long bytes = 1L << 30;
  public @Nullable Integer blockSize;
  public @Nullable Integer physicalBlockSize;
  public @Nullable Integer alignmentOffset;
  public int primaryDefects = DriveSpec.DEFAULT_PRIMARY_DEFECTS;
  public @Nullable Integer spares;
  public long seed;
  public @Nullable Integer protection;
  public @Nullable Boolean lazyFill;
  public @Nullable Long zoneBytes;
  public @Nullable Integer conventionalZones;
  public @Nullable Integer maxOpenZones;

  /** Never overwrites. A report's drive that ext4 cannot hold is made as large as it can. */
  public DriveSpec create(Path image) throws IOException {
    DriveSpec spec = spec(bytes, bytes == null);
    try {
      Drive.create(image, spec);
    } catch (IOException e) {
      if (like == null
          || bytes != null
          || spec.bytes() <= LARGEST_FILE_OF_EXT4
          || Files.exists(image)) {
        throw e;
      }
      spec = spec(LARGEST_FILE_OF_EXT4, /* isNative= */ true);
      Drive.create(image, spec);
    }
    return spec;
  }

  /** Makes a drive of a raw file, at the size that the file has. */
  public DriveSpec adopt(Path image) throws IOException {
    if (!Files.isRegularFile(image)) {
      throw new IOException(image + " is not a file; name the raw image to adopt");
    }
    DriveSpec spec = spec(Files.size(image), /* isNative= */ false);
    Checks.require(
        spec.zones() == null,
        "a raw file has no write pointers; make a new drive with zones, and write the data to it");
    Maintenance.adopt(image, spec);
    return spec;
  }

  /**
   * A sentence on what the drive that was made lacks of its report; none if nothing, or without
   * one.
   */
  public Optional<String> shortfallOf(DriveSpec made) {
    List<String> omissions = new ArrayList<>(like == null ? List.of() : like.omissions());
    if (like != null && bytes == null && made.bytes() == LARGEST_FILE_OF_EXT4) {
      omissions.add(0, "its full capacity, as this file system holds no larger file");
    }
    return Optional.of("Not taken over from the report: " + String.join("; ", omissions))
        .filter(sentence -> !omissions.isEmpty());
  }

  private DriveSpec spec(@Nullable Long size, boolean isNative) {
    Model kind = (like == null ? Models.load(model) : like.model()).with(settings);
    Mechanics mechanics = kind.mechanics();
    int usualBlockSize =
        kind.wear().blockSize() != 0
            ? kind.wear().blockSize()
            : mechanics.blockSizes().contains(512) ? 512 : mechanics.blockSizes().get(0);
    int logical = Objects.requireNonNullElse(blockSize, usualBlockSize);
    DriveSpec.requireBlockSize(kind, logical);
    int usualPhysical =
        mechanics.physicalBlockSize() < Integer.highestOneBit(logical)
            ? 0
            : mechanics.physicalBlockSize();
    int usualOffset =
        physicalBlockSize == null && logical == usualBlockSize ? kind.wear().alignmentOffset() : 0;
    return new DriveSpec(
        kind,
        Objects.requireNonNullElse(size, mechanics.nativeBytes()),
        logical,
        primaryDefects,
        Objects.requireNonNullElse(spares, DriveSpec.usualSpares(kind)),
        seed,
        Objects.requireNonNullElse(protection, kind.wear().protection()),
        Objects.requireNonNullElse(lazyFill, isNative),
        AdvancedFormat.of(
            logical,
            Objects.requireNonNullElse(physicalBlockSize, usualPhysical),
            Objects.requireNonNullElse(alignmentOffset, usualOffset)),
        zones(kind, Objects.requireNonNullElse(size, mechanics.nativeBytes())));
  }

  /** Whether any choice is about zones. */
  public boolean hasZones() {
    return zoneBytes != null || conventionalZones != null || maxOpenZones != null;
  }

  private @Nullable ZoneLayout zones(Model kind, long size) {
    if (!kind.isHostManaged() && !hasZones()) {
      return null;
    }
    Mechanics.Zoning usual = kind.mechanics().zoning();
    long each = Objects.requireNonNullElse(zoneBytes, usual.zoneBytes());
    int usualConventional =
        usual.conventional() >= 0
            ? usual.conventional()
            : (int) Math.max(1, size / Math.max(Mechanics.Zoning.MIN_BYTES, each) / 100);
    return new ZoneLayout(
        each,
        Objects.requireNonNullElse(conventionalZones, usualConventional),
        Objects.requireNonNullElse(maxOpenZones, usual.maxOpen()),
        usual.gapBytes());
  }
}
