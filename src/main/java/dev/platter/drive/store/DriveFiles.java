package dev.platter.drive.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.state.DriveState;
import dev.platter.image.StateFolder;
import dev.platter.input.Checks;
import dev.platter.model.Model;
import dev.platter.model.StoredModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Reads a drive from its state folder, in any format version, and migrates the folder. */
public final class DriveFiles {
  /** While it is there, the image and the files that go with it may be too long. */
  public static final String RESIZING_FILE = "resizing";

  private static final String MODEL_FILE = "model.toml";
  private static final int FIRST_VERSION_WITH_JOURNALS = 3;
  private static final int FIRST_VERSION_WITH_EXTENTS = 5;

  private final StateFolder folder;
  final JournaledFile<StateFile, StateFile.Change> state;

  public DriveFiles(StateFolder folder) {
    this.folder = folder;
    state = new JournaledFile<>(folder, "state", StateFile.class, StateFile.Change.class);
  }

  public StateFolder folder() {
    return folder;
  }

  /** Reads the state of an image, or else describes a plain raw file. It writes nothing. */
  public StoredDrive load(Path image) throws IOException {
    if (!folder.exists()) {
      return StoredDrive.adopted(image);
    }
    int version = folder.version();
    boolean old = version < FIRST_VERSION_WITH_JOURNALS;
    byte[] toml = folder.read(MODEL_FILE);
    Model model = folder.parse(MODEL_FILE, () -> StoredModels.parse(toml, version));
    JournaledFile.Loaded<StateFile, StateFile.Change> states =
        state.load(old ? json -> StateFileVersion2.read(json, version) : null, null);

    StoredDrive checkpoint = folder.parse(state.checkpointName, () -> check(model, states.value()));
    StoredDrive stored =
        folder.parse(state.journalName, () -> replay(checkpoint, states.changes()));
    long size = Files.size(image);
    if (size < stored.state().bytes()
        || (size > stored.state().bytes() && !folder.has(RESIZING_FILE))) {
      throw new IOException(
          "%s has %d bytes but its drive has %d; restore the size and use platter resize, or move %s away to adopt it anew"
              .formatted(image, size, stored.state().bytes(), folder.path()));
    }
    return version < FIRST_VERSION_WITH_EXTENTS ? withExtents(stored) : stored;
  }

  /** The content of a new state folder. */
  public Map<String, byte[]> filesFor(StoredDrive stored) throws IOException {
    Map<String, byte[]> files = new HashMap<>(state.filesFor(stored.stateFile()));
    files.put(MODEL_FILE, stored.model().file().complete().getBytes(UTF_8));
    return files;
  }

  /** The version comes last, since {@link #load} takes newer files under the older version. */
  public void migrate(StoredDrive stored) throws IOException {
    if (folder.version() < StateFolder.VERSION) {
      replaceModel(stored.model());
      state.rewrite(stored.stateFile());
      folder.replace(state.journalName, new byte[0]);
      folder.markAsCurrentVersion();
    }
  }

  public void replaceModel(Model model) throws IOException {
    folder.replace(MODEL_FILE, model.file().complete().getBytes(UTF_8));
  }

  private static StoredDrive withExtents(StoredDrive old) {
    DefectTables tables = old.defects().tables();
    DefectTables measured =
        tables.withLists(
            tables.primary().stream().map(old.defects()::measured).toList(),
            tables.primarySlipped(),
            tables.grown().stream().map(old.defects()::measured).toList());
    return new StoredDrive(
        old.model(),
        old.state(),
        old.secondsSinceFormat(),
        old.state().index(old.model(), measured));
  }

  private static StoredDrive check(Model model, StateFile file) {
    Checks.require(
        Stream.of(file.drive().capacity(), file.drive().requestedCapacity())
            .filter(Objects::nonNull)
            .allMatch(capacity -> model.mechanics().blockSizes().contains(capacity.blockSize())),
        "its block size does not fit the model");
    Checks.require(
        file.drive().construction().factoryDefects() <= file.defects().primary().size(),
        "the factory's defects are out of range");
    Checks.require(
        file.drive().heads().fits(model.mechanics().heads())
            && model.isHostManaged() == (file.drive().zones() != null),
        "its heads or zones do not fit the model");
    DefectState defects = file.drive().index(model, file.defects());
    Checks.require(defects.map().isComplete(), "its defects do not fit the model");
    return new StoredDrive(model, file.drive(), file.secondsSinceFormat(), defects);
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
    Checks.require(
        latest.hasTheLayoutOf(checkpoint.state())
            && latest.heads().fits(checkpoint.model().mechanics().heads()),
        "it changes the layout");
    return new StoredDrive(checkpoint.model(), latest, seconds, checkpoint.defects());
  }
}
