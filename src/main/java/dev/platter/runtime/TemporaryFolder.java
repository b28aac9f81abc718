package dev.platter.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** A folder that only this user can enter, and that goes with all its files when it is closed. */
public final class TemporaryFolder implements AutoCloseable {
  private final Path folder;

  public TemporaryFolder() throws IOException {
    this(System.getProperty("java.io.tmpdir"), "platter-run-");
  }

  public TemporaryFolder(String parent, String prefix) throws IOException {
    try {
      folder = Files.createTempDirectory(Path.of(parent).toAbsolutePath(), prefix);
    } catch (IOException e) {
      throw new IOException("cannot make a folder in " + parent + "; make it writable", e);
    }
  }

  /** In $TMPDIR, or else in /var/tmp, which unlike /tmp is seldom kept in memory. */
  public static TemporaryFolder forImages(String prefix) throws IOException {
    String chosen = System.getenv().getOrDefault("TMPDIR", "");
    String usual =
        Files.isWritable(Path.of("/var/tmp")) ? "/var/tmp" : System.getProperty("java.io.tmpdir");
    return new TemporaryFolder(chosen.isEmpty() ? usual : chosen, prefix);
  }

  public Path path() {
    return folder;
  }

  public Path resolve(String name) {
    return folder.resolve(name);
  }

  @Override
  public void close() throws IOException {
    // A cleaner of /tmp may have removed it already.
    try (Stream<Path> files = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
