package dev.platter.packaging;

import dev.platter.cli.Main;
import dev.platter.daemon.TestDrive;
import dev.platter.runtime.TemporaryFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;

/**
 * Runs a few typical commands. The launcher records which classes that loads, and caches them for a
 * faster start.
 */
public final class ClassListRun {
  private ClassListRun() {}

  public static void main(String[] args) throws IOException {
    Main.tuneLibraries();
    try (TemporaryFolder folder = new TemporaryFolder()) {
      Path image = folder.resolve("disk.img");
      run("create", image.toString(), "--size", "1M");
      run("info", image.toString());
      run("serve", "--help");
      run("run", "--help");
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
    }
  }

  private static void run(String... args) {
    Main.execute(Main.commandLine().setOut(new PrintWriter(Writer.nullWriter())), args);
  }
}
