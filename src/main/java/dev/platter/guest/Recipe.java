package dev.platter.guest;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;

/** Finds the scripts of vm-images, which build the guest. */
final class Recipe {
  private static final String NAME = "vm-images";

  private Recipe() {}

  /** Those of the installation. A program that has only the jar unpacks them into a folder. */
  static Path find(Path work) throws IOException {
    String home = System.getProperty("platter.home");
    if (home != null) {
      return Path.of(home, NAME);
    }
    Path classes = ownClasses();
    Path copy = Files.createDirectory(work.resolve(NAME));
    try (FileSystem jar = Files.isDirectory(classes) ? null : FileSystems.newFileSystem(classes);
        Stream<Path> scripts =
            Files.list(
                (jar == null ? classes : jar.getPath("/")).resolve("dev/platter/guest/" + NAME))) {
      for (Path script : scripts.toList()) {
        Files.setPosixFilePermissions(
            Files.copy(script, copy.resolve(String.valueOf(script.getFileName()))),
            PosixFilePermissions.fromString("rwxr-xr-x"));
      }
    }
    return copy;
  }

  /** The jar or the folder that has Platter's classes. */
  static Path ownClasses() {
    try {
      return Path.of(Recipe.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }
}
