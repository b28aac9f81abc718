package dev.platter.image;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A new file that gets its name only when it is whole, so that a kill leaves nothing under it. */
public final class DraftFile implements AutoCloseable {
  private final Path target;
  private final HostFile file;
  private final RandomAccessFile content;

  /** Its name meanwhile, on a file system that has no unnamed files. */
  private final @Nullable Path partial;

  private DraftFile(Path target, HostFile file, @Nullable Path partial) throws IOException {
    this.target = target;
    this.file = file;
    this.partial = partial;
    content = new RandomAccessFile(file.path().toFile(), "rw");
  }

  /** An error names the cause and the cure. */
  public static DraftFile create(Path target) throws IOException {
    Path folder = target.toAbsolutePath().resolveSibling(".");
    try {
      return new DraftFile(target, HostFile.unnamedIn(folder), null);
    } catch (IOException noUnnamedFile) {
      return createNamed(target);
    }
  }

  static DraftFile createNamed(Path target) throws IOException {
    Path partial =
        target.resolveSibling(
            "platter-%x.partial".formatted(ThreadLocalRandom.current().nextLong()));
    try {
      Files.createFile(partial).toFile().deleteOnExit();
      return new DraftFile(target, new HostFile(partial, true), partial);
    } catch (NoSuchFileException e) {
      throw new IOException("the folder for " + target + " does not exist; create it first", e);
    } catch (FileSystemException e) {
      throw new IOException(
          "cannot create " + target + "; choose a folder that you can write to", e);
    }
  }

  public RandomAccessFile content() {
    return content;
  }

  public long usableSpace() {
    return file.usableSpace();
  }

  /** Makes the file durable under its name. It never replaces another. */
  public void publish() throws IOException {
    content.getFD().sync();
    if (partial == null) {
      file.link(target);
    } else {
      Files.move(partial, target);
    }
    try {
      DurableFiles.syncFolder(target.toAbsolutePath().resolveSibling("."));
    } catch (IOException e) {
      Files.delete(target);
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    try (file;
        content) {
      if (partial != null) {
        Files.deleteIfExists(partial);
      }
    }
  }
}
