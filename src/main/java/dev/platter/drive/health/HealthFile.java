package dev.platter.drive.health;

import dev.platter.drive.store.JournaledFile;
import dev.platter.drive.store.StoredDrive;
import dev.platter.drive.store.StoredJson;
import dev.platter.drive.store.WornBlocks;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;

/** The health log in the state folder. A drive without one starts as its model says. */
public final class HealthFile {
  private final JournaledFile<HealthLog, HealthLog.Change> file;

  /** As it was when the drive was opened. */
  final HealthLog stored;

  public HealthFile(StateFolder folder, StoredDrive drive) throws IOException {
    file = new JournaledFile<>(folder, "health", HealthLog.class, HealthLog.Change.class);
    // The file of format version 2 needs no migration: the first change replaces it.
    HealthLog first =
        HealthLog.of(
            drive.model().wear(),
            file.exists() ? List.of() : WornBlocks.of(drive.model(), drive.state()).pending());
    JournaledFile.Loaded<HealthLog, HealthLog.Change> loaded =
        file.load(json -> StoredJson.MAPPER.readValue(json, HealthLog.class), first);
    stored = folder.parse(file.journalName, () -> loaded.value().after(loaded.changes()));
  }

  void append(HealthLog.Change change, Supplier<HealthLog> current) throws IOException {
    file.append(change, current);
  }
}
