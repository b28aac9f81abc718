package dev.platter.image;

import dev.platter.linux.HostFile;
import dev.platter.runtime.TemporaryFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A temporary copy of a state folder. The files that grow with the image are snapshots, as it is.
 */
public final class SnapshotFolder extends StateFolder {
  private final StateFolder original;
  private final TemporaryFolder scratch;

  /** An empty file, for the folder to belong to in place of an image. */
  private final HostFile owner;

  private SnapshotFolder(StateFolder original, TemporaryFolder scratch, Path name)
      throws IOException {
    super(name, name);
    this.original = original;
    this.scratch = scratch;
    owner = new HostFile(Files.createFile(name), true);
  }

  /** The folder does not exist until {@link #copyFrom} or {@link #create} has made it. */
  public static SnapshotFolder over(StateFolder original) throws IOException {
    TemporaryFolder scratch = TemporaryFolder.forImages("platter-snapshot-");
    return new SnapshotFolder(original, scratch, scratch.resolve("snapshot"));
  }

  /** Keeps writers away from an image, and returns a view of it that can be changed. */
  public Image snapshotOf(Path image) throws IOException {
    return new SnapshotImage(
        RawImage.open(image, image, RawImage.Access.UNDER_A_SNAPSHOT), scratch.path());
  }

  public void own() throws IOException {
    own(owner);
  }

  /** A file that is here was made by a format, and has nothing of the original in it. */
  @Override
  public synchronized Image map(String file, long bytes, boolean writable) throws IOException {
    return has(file)
        ? super.map(file, bytes, writable)
        : new SnapshotImage(
            original.map(file, bytes, RawImage.Access.UNDER_A_SNAPSHOT), scratch.path());
  }

  @Override
  public synchronized void close() throws IOException {
    try (scratch;
        owner) {
      super.close();
    }
  }
}
