package dev.platter.cli;

import dev.platter.daemon.TestDrive;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * Goes through a short life of a drive, for the launcher to see which classes are worth caching.
 */
public final class ClassListRun {
  private ClassListRun() {}

  public static void main(String[] args) throws IOException {
    Main.tuneLibraries();
    Path folder = Files.createTempDirectory("platter");
    Path image = folder.resolve("disk.img");
    try {
      run("create", image.toString(), "--size", "1M");
      run("info", image.toString());
      run("serve", "--help");
      try (TestDrive drive = TestDrive.serve(image)) {
        run("info", image.toString());
        run(
            "fault",
            "add",
            image.toString(),
            "--hold",
            "--control",
            drive.controlSocket().toString());
      }
    } finally {
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }

  private static void run(String... args) {
    Main.execute(Main.commandLine().setOut(new PrintWriter(Writer.nullWriter())), args);
  }
}
