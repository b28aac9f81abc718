package dev.platter.drive;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Reads a drive from its state folder, in any format version, and migrates the folder. */
final class DriveFiles {
  private static final String MODEL_FILE = "model.toml";
  private static final int FIRST_VERSION_WITH_JOURNALS = 3;

  final StateFolder folder;
  final JournaledFile<StateFile, StateFile.Change> state;
  final JournaledFile<HealthLog, HealthLog.Change> health;

  DriveFiles(StateFolder folder) {
    this.folder = folder;
    state = new JournaledFile<>(folder, "state", StateFile.class, StateFile.Change.class);
    health = new JournaledFile<>(folder, "health", HealthLog.class, HealthLog.Change.class);
  }

  /** Reads the state of an image, or else describes a plain raw file. It writes nothing. */
  StoredDrive load(Path image) throws IOException {
    if (!folder.exists()) {
      return StoredDrive.adopted(image);
    }
    int version = folder.version();
    boolean old = version < FIRST_VERSION_WITH_JOURNALS;
    String toml = new String(folder.read(MODEL_FILE), UTF_8);
    Model model = folder.parse(MODEL_FILE, () -> Models.parse(toml));
    JournaledFile.Loaded<StateFile, StateFile.Change> states =
        state.load(old ? json -> StateFileVersion2.read(json, version) : null, null);
    JournaledFile.Loaded<HealthLog, HealthLog.Change> logs =
        health.load(
            old ? json -> JournaledFile.JSON.readValue(json, HealthLog.class) : null,
            HealthLog.NEW);
    HealthLog log = folder.parse(health.journalName, () -> logs.value().after(logs.changes()));
    StoredDrive checkpoint =
        folder.parse(state.checkpointName, () -> check(model, states.value(), log));
    StoredDrive stored =
        folder.parse(state.journalName, () -> replay(checkpoint, states.changes()));
    long size = Files.size(image);
    if (size != stored.state().bytes()) {
      throw new IOException(
          "%s has %d bytes but its drive has %d; restore the size, or move %s away to adopt it anew"
              .formatted(image, size, stored.state().bytes(), folder.path()));
    }
    return stored;
  }

  /** The content of a new state folder. */
  Map<String, byte[]> filesFor(StoredDrive stored) throws IOException {
    Map<String, byte[]> files = new HashMap<>(state.filesFor(stored.stateFile()));
    files.put(MODEL_FILE, stored.model().source().getBytes(UTF_8));
    return files;
  }

  /** The version comes last, since {@link #load} takes newer files under the older version. */
  void migrate(StoredDrive stored) throws IOException {
    if (folder.version() < StateFolder.VERSION) {
      state.rewrite(stored.stateFile());
      health.rewrite(stored.health());
      folder.replace(state.journalName, new byte[0]);
      folder.markAsCurrentVersion();
    }
  }

  private static StoredDrive check(Model model, StateFile file, HealthLog log) {
    Checks.require(
        model.blockSizes().contains(file.drive().capacity().blockSize()),
        "its block size does not fit the model");
    DefectState defects = new DefectState(model, file.drive(), file.defects());
    Checks.require(defects.map().isComplete(), "its defects do not fit the model");
    return new StoredDrive(model, file.drive(), file.secondsSinceFormat(), defects, log);
  }

  private static StoredDrive replay(StoredDrive checkpoint, List<StateFile.Change> changes) {
    DriveState latest = checkpoint.state();
    long seconds = checkpoint.secondsSinceFormat();
    for (StateFile.Change change : changes) {
      latest = Objects.requireNonNullElse(change.drive(), latest);
      seconds = change.secondsSinceFormat();
      if (change.defects() != null) {
        checkpoint.defects().apply(change.defects());
      }
    }
    Checks.require(latest.hasTheLayoutOf(checkpoint.state()), "it changes the layout");
    return new StoredDrive(
        checkpoint.model(), latest, seconds, checkpoint.defects(), checkpoint.health());
  }
}
