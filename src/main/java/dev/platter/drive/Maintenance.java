package dev.platter.drive;

import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.ModelUpgrade;
import dev.platter.drive.state.Resize;
import dev.platter.drive.store.DriveFiles;
import dev.platter.drive.store.StateStore;
import dev.platter.drive.store.StoredDrive;
import dev.platter.image.ImageFiles;
import dev.platter.image.RawImage;
import dev.platter.image.StateFolder;
import dev.platter.input.Checks;
import dev.platter.input.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** What can be done to a drive only while it is not being served. */
public final class Maintenance {
  private Maintenance() {}

  /** Whether a file has a state folder, and so is a drive already. */
  public static boolean hasState(Path image) throws IOException {
    return StateFolder.of(image).exists();
  }

  /** Makes a drive of a raw file, whose data it leaves alone. The spec has the file's size. */
  public static void adopt(Path image, DriveSpec spec) throws IOException {
    try (RawImage locked = RawImage.open(image, /* writable= */ false)) {
      StateFolder folder = StateFolder.of(image);
      if (folder.exists()) {
        throw new IOException(
            image
                + " is a drive already; to forget its model and defects, move "
                + folder.path()
                + " away");
      }
      ImageFiles.requireRaw(image);
      Checks.require(
          locked.size() == spec.bytes(), image + " has just changed its size; try again");
      DriveOpener.adopt(folder, StoredDrive.fresh(spec));
    }
  }

  /** Duplicates a drive, sparsely. A seed gives the copy another serial number. */
  public static void copy(Path image, Path copy, @Nullable Long seed) throws IOException {
    // A drive that cannot be opened is refused, not spread.
    DriveSummary.of(image);
    ImageFiles.copy(image, copy);
    if (seed != null) {
      try (Drive drive = Drive.open(copy, DriveOptions.atRest(/* readOnly= */ false))) {
        drive.store().update(next -> next.identity = next.identity.renamed(new Random(seed)));
      } catch (DriveException e) {
        throw e.asFailureToSave();
      }
    }
  }

  /** The marker in the folder lets the next owner finish or undo a resize that was cut short. */
  public static Resize resize(Path image, LongUnaryOperator newBytes, boolean mayShrink)
      throws IOException {
    boolean begun = false;
    try (Drive drive = Drive.open(image, DriveOptions.atRest(/* readOnly= */ false))) {
      StateStore store = drive.store();
      long before = store.state().bytes();
      long bytes = newBytes.applyAsLong(before);
      Resize resize = Resize.of(drive.model(), store.state(), store.defects(), bytes);
      Checks.require(
          mayShrink || bytes >= before,
          "that would cut off the last "
              + Sizes.format(before - bytes)
              + " of "
              + image
              + " for good; add --shrink to do so");
      store.folder().replace(DriveFiles.RESIZING_FILE, new byte[0]);
      begun = true;
      try {
        if (bytes > before) {
          DriveOpener.setLengths(image, store.folder(), resize.state());
        }
      } catch (IOException e) {
        throw new IOException(
            "cannot resize %s (%s); choose a smaller size".formatted(image, e.getMessage()), e);
      }
      store.replace(resize.state(), resize.defects());
      RetiredSectors.wipe(store.folder(), resize.droppedData());
      return resize;
    } catch (DriveException e) {
      throw e.asFailureToSave();
    } finally {
      if (begun) {
        DriveOpener.finishResize(image);
      }
    }
  }

  /**
   * Moves a drive to the current edition of its model.
   *
   * @param nameOrFile where that edition is; null for the built-in model that the drive was made of
   */
  public static ModelUpgrade upgrade(Path image, @Nullable String nameOrFile) throws IOException {
    if (Files.exists(image) && !hasState(image)) {
      throw new IOException(
          image + " has no state folder, so it has no model to upgrade; name a drive");
    }
    try (Drive drive = Drive.open(image, DriveOptions.atRest(/* readOnly= */ false))) {
      ModelUpgrade upgrade = ModelUpgrade.of(drive.model(), drive.store().state(), nameOrFile);
      new DriveFiles(drive.store().folder()).replaceModel(upgrade.model());
      return upgrade;
    }
  }
}
