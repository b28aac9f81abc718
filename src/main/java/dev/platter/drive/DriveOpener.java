package dev.platter.drive;

import dev.platter.drive.health.HealthFile;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.MediumMigration;
import dev.platter.drive.medium.SideFiles;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.store.DriveFiles;
import dev.platter.drive.store.StoredDrive;
import dev.platter.image.ImageFiles;
import dev.platter.image.RawImage;
import dev.platter.image.SnapshotFolder;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Takes hold of a drive's files, and finishes what an earlier owner was cut off in. */
final class DriveOpener {
  private DriveOpener() {}

  static Drive open(Path path, DriveOptions options) throws IOException {
    boolean writable = !options.readOnly();
    if (StateFolder.of(path).has(DriveFiles.RESIZING_FILE)) {
      if (!writable || options.snapshot()) {
        throw new IOException(
            path + " was being resized when Platter was stopped; run platter resize again");
      }
      finishResize(path);
    }
    // A folder that must not be changed is migrated in a snapshot.
    if (writable ? options.snapshot() : needsMigration(path)) {
      return openSnapshot(path, options);
    }
    StateFolder folder = StateFolder.of(path);
    RawImage image = RawImage.open(path, writable);
    Medium medium = new Medium(image, folder, writable);
    try {
      if (!folder.exists() && writable) {
        adopt(folder, StoredDrive.adopted(path));
      }
      if (folder.exists()) {
        folder.own(image);
      }
      return assemble(path, folder, medium, options);
    } catch (IOException | RuntimeException e) {
      try (folder;
          medium) {
        throw e;
      }
    }
  }

  private static boolean needsMigration(Path path) throws IOException {
    StateFolder folder = StateFolder.of(path);
    return Files.exists(path)
        && folder.exists()
        && folder.version() < StateFolder.VERSION
        && MediumMigration.isNeeded(folder, new DriveFiles(folder).load(path).state());
  }

  /** Gives an image that has none a state folder. */
  static void adopt(StateFolder folder, StoredDrive stored) throws IOException {
    Map<String, byte[]> content = new DriveFiles(folder).filesFor(stored);
    try {
      folder.create(content, SideFiles.of(stored.state()));
    } catch (IOException e) {
      throw new IOException(
          "cannot create "
              + folder.path()
              + "; make room and allow writing there, or use --read-only or --snapshot",
          e);
    }
  }

  /** While a drive is being resized, its files may be longer than its state says. */
  static void finishResize(Path path) throws IOException {
    try (RawImage image = RawImage.open(path, true);
        StateFolder folder = StateFolder.of(path)) {
      folder.own(image);
      setLengths(path, folder, new DriveFiles(folder).load(path).state());
      folder.remove(DriveFiles.RESIZING_FILE);
    }
  }

  static void setLengths(Path path, StateFolder folder, DriveState state) throws IOException {
    ImageFiles.setLength(path, state.bytes());
    Map<String, Long> files = new TreeMap<>(SideFiles.of(state));
    files.putAll(MediumMigration.sideFiles(state));
    for (Map.Entry<String, Long> file : files.entrySet()) {
      // Which there are depends on the version, and on where a format was cut short.
      if (folder.has(file.getKey())) {
        folder.setLength(file.getKey(), file.getValue());
      }
    }
  }

  private static Drive openSnapshot(Path path, DriveOptions options) throws IOException {
    StateFolder original = StateFolder.of(path);
    SnapshotFolder folder = SnapshotFolder.over(original);
    try {
      Medium medium = new Medium(folder.snapshotOf(path), folder, true);
      try {
        // Read where it lies, so that an error names the user's own files.
        StoredDrive stored = new DriveFiles(original).load(path);
        if (original.exists()) {
          folder.copyFrom(
              original,
              Stream.concat(SideFiles.OF_A_FORMAT.stream(), Stream.of(MediumMigration.CHUNKS_FILE))
                  .toList());
        } else {
          adopt(folder, stored);
        }
        folder.own();
        return assemble(path, folder, medium, options);
      } catch (IOException | RuntimeException e) {
        try (medium) {
          throw e;
        }
      }
    } catch (IOException | RuntimeException e) {
      try (folder) {
        throw e;
      }
    }
  }

  private static Drive assemble(Path path, StateFolder folder, Medium medium, DriveOptions options)
      throws IOException {
    DriveFiles files = new DriveFiles(folder);
    StoredDrive stored = files.load(path);
    HealthFile logs = new HealthFile(folder, stored);
    if (!options.readOnly() || folder instanceof SnapshotFolder) {
      folder.prepareForWriting();
      migrate(path, files, medium, stored);
    }
    medium.attach(stored.state());
    Drive drive = new Drive(stored, files, logs, medium, options);
    drive.atomicWrites().replay(!options.readOnly());
    return drive;
  }

  private static void migrate(Path path, DriveFiles files, Medium medium, StoredDrive stored)
      throws IOException {
    try {
      if (MediumMigration.isNeeded(files.folder(), stored.state())) {
        MediumMigration.run(medium.image(), files.folder(), stored.state());
      }
      files.migrate(stored);
      MediumMigration.removeOldFiles(files.folder());
    } catch (IOException e) {
      throw String.valueOf(e.getMessage()).contains("No space left")
          ? new IOException(
              "there is no room to migrate "
                  + path
                  + " to this release's format; make some, or use --read-only or --snapshot",
              e)
          : e;
    }
  }
}
