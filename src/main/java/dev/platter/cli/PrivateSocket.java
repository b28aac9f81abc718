package dev.platter.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A place for a socket, in a temporary folder that only this user can enter. */
final class PrivateSocket implements AutoCloseable {
  private final Path folder;

  PrivateSocket() throws IOException {
    try {
      folder = Files.createTempDirectory("platter-run-");
    } catch (IOException e) {
      String parent = System.getProperty("java.io.tmpdir");
      throw new IOException("cannot make a folder in " + parent + "; make it writable", e);
    }
  }

  Path path() {
    return folder.resolve("vhost.sock");
  }

  @Override
  public void close() throws IOException {
    if (Files.notExists(folder)) {
      return; // A cleaner of /tmp was quicker.
    }
    try (Stream<Path> leftovers = Files.list(folder)) {
      for (Path file : leftovers.toList()) {
        Files.delete(file);
      }
    }
    Files.delete(folder);
  }
}
