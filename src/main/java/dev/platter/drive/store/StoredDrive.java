package dev.platter.drive.store;

import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Geometry;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.state.DriveIdentity;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.DriveState;
import dev.platter.image.ImageFiles;
import dev.platter.model.Model;
import dev.platter.model.Models;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;

/** What the state folder says of a drive, apart from its health. */
public record StoredDrive(
    Model model, DriveState state, long secondsSinceFormat, DefectState defects) {
  /** The block size of a plain raw file. */
  static final int ADOPTED_BLOCK_SIZE = 512;

  public static StoredDrive fresh(DriveSpec spec) {
    Model model = spec.model();
    Random random = new Random(spec.seed());
    DriveState state = DriveState.fresh(spec, DriveIdentity.of(model, random));
    Geometry geometry = state.geometry(model);
    long sectors = geometry.blocks().countFor(state.capacity().blocks()) + spec.primaryDefects();
    Set<PhysicalAddress> primary = new TreeSet<>();
    while (primary.size() < spec.primaryDefects()) {
      primary.add(geometry.spotOf(Math.floorMod(random.nextLong(), sectors)));
    }
    DefectState defects =
        state.index(model, DefectTables.of(primary.stream().map(DefectExtent::pointAt).toList()));
    WornBlocks.of(model, state).damage(defects);
    return new StoredDrive(model, state, 0, defects);
  }

  /** The drive that a file without a state folder is taken for. */
  public static StoredDrive adopted(Path image) throws IOException {
    // Only here: a guest may write any signature to block 0 of a drive that we already know.
    ImageFiles.requireRaw(image);
    BasicFileAttributes file = Files.readAttributes(image, BasicFileAttributes.class);
    // Seeded by the file itself, so that a read-only image keeps its serial number between runs.
    long seed = Objects.hash(image.toRealPath().toString(), file.fileKey());
    try {
      return fresh(
          new DriveSpec(
              Models.GENERIC, file.size(), ADOPTED_BLOCK_SIZE, 0, DriveSpec.DEFAULT_SPARES, seed));
    } catch (IllegalArgumentException e) {
      throw new IOException(image + ": " + e.getMessage(), e);
    }
  }

  StateFile stateFile() {
    return new StateFile(state, secondsSinceFormat, defects.tables());
  }
}
