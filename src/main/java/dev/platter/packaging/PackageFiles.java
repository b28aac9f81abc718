package dev.platter.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.cli.Main;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;

/** Writes the man page and the shell completion into the folder that it is given. */
public final class PackageFiles {
  private PackageFiles() {}

  public static void main(String[] args) throws IOException {
    Files.writeString(Path.of(args[0], "platter.bash"), Completion.of(Main.commandLine()));
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(Path.of(args[0], "platter.1.gz")))) {
      out.write(ManPage.of(Main.commandLine()).getBytes(UTF_8));
    }
  }
}
