package dev.platter.crash.record;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Maintenance;
import dev.platter.image.ImageFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The folder of a record: each drive as it was at the start, and the events since. */
public final class RecordFolder {
  private static final String EVENTS = "events";

  private final Path path;
  private final boolean isNew;

  private RecordFolder(Path path, boolean isNew) {
    this.path = path;
    this.isNew = isNew;
  }

  /** Puts files into a new folder. */
  public interface Filling<T> {
    T fill(RecordFolder folder) throws IOException;
  }

  /** It may exist, if it is empty. If filling it fails, nothing is left. */
  public static <T> T create(Path path, Filling<T> filling) throws IOException {
    RecordFolder folder = make(path);
    try {
      return filling.fill(folder);
    } catch (IOException | RuntimeException e) {
      folder.discard();
      throw e;
    }
  }

  private static RecordFolder make(Path path) throws IOException {
    boolean isNew = Files.notExists(path);
    String[] names = path.toFile().list();
    if (!isNew && (names == null || names.length > 0)) {
      throw new IOException(
          path
              + (Files.exists(path.resolve(EVENTS))
                  ? " holds a record already; search that with --from, or name a new folder"
                  : " already exists; remove it, or name a new or an empty folder"));
    }
    try {
      return new RecordFolder(isNew ? Files.createDirectory(path) : path, isNew);
    } catch (IOException e) {
      throw new IOException("cannot create " + path + "; choose a folder that you can write to", e);
    }
  }

  public static RecordFolder existing(Path path) throws IOException {
    RecordFolder folder = new RecordFolder(path, false);
    if (!Files.isRegularFile(folder.events()) || !Files.isReadable(folder.events())) {
      throw new IOException(
          path
              + " holds no record that you can read; name a folder that --record or --save has made");
    }
    return folder;
  }

  /** The name of a drive's image, here and wherever a state of it is saved. */
  public static String nameOf(int disk) {
    return "disk" + disk + ".img";
  }

  public Path path() {
    return path;
  }

  public Path image(int disk) {
    return path.resolve(nameOf(disk));
  }

  public Path events() {
    return path.resolve(EVENTS);
  }

  /** Copies drives at rest to be the first of the record. Returns the copies. */
  public List<Path> copyIn(List<Path> images) throws IOException {
    List<Path> copies = new ArrayList<>();
    for (Path image : images) {
      Path copy = image(copies.size());
      Maintenance.copy(image, copy, null);
      // This migrates it, or gives a raw file its state, once and not for each state.
      Drive.open(copy, DriveOptions.atRest(/* readOnly= */ false)).close();
      copies.add(copy);
    }
    return copies;
  }

  /** Starts the events of so many drives, whose images are here and will not change any more. */
  public Recorder begin(int disks, long maxBytes) throws IOException {
    List<Long> checksums = new ArrayList<>();
    for (int disk = 0; disk < disks; disk++) {
      checksums.add(ImageFiles.checksum(image(disk)));
    }
    return new Recorder(events(), EventFile.start(checksums), disks, maxBytes);
  }

  /** The drives at the start. One that has changed since would give states that never were. */
  public List<Path> images() throws IOException {
    List<Path> images = new ArrayList<>();
    for (long checksum : EventFile.checksumsIn(events())) {
      Path image = image(images.size());
      if (Files.notExists(image)
          || !Maintenance.hasState(image)
          || ImageFiles.checksum(image) != checksum) {
        throw new IOException(
            image + " is missing, or has changed since it was recorded; record the workload again");
      }
      images.add(image);
    }
    return images;
  }

  private void discard() throws IOException {
    try (Stream<Path> files = Files.walk(path.toRealPath())) {
      for (Path file : files.skip(isNew ? 0 : 1).sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
