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
    try {
      folder = Files.createTempDirectory("platter-run-");
    } catch (IOException e) {
      String parent = System.getProperty("java.io.tmpdir");
      throw new IOException("cannot make a folder in " + parent + "; make it writable", e);
    }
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
