package dev.platter.cli.options;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** Opens a file that a command is told to write. */
public final class OutputFile {
  private OutputFile() {}

  /**
   * Replaces only a file of the expected kind, so that a mistyped command cannot overwrite an
   * image.
   */
  public static OutputStream create(Path file, String extension, Path image) throws IOException {
    if (Files.exists(file) && Files.isSameFile(file, image)) {
      throw new IOException(file + " is the drive's own image; choose another name");
    }
    if (Files.isRegularFile(file)
        && !file.toString().toLowerCase(Locale.ROOT).endsWith(extension)) {
      throw new IOException(
          file + " already exists; choose a new name, or one that ends in " + extension);
    }
    try {
      return Files.newOutputStream(file);
    } catch (IOException e) {
      throw new IOException("cannot create " + file + "; choose a folder that you can write to", e);
    }
  }

  /** Writes bytes to a stream. */
  public interface Writing {
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * Unlike System.out it reports errors, except that the reader has left, as in "platter trace |
   * head".
   */
  public static void toStandardOutput(Writing writing) throws IOException {
    try {
      writing.writeTo(new FileOutputStream(FileDescriptor.out));
    } catch (IOException e) {
      if (String.valueOf(e.getMessage()).startsWith("No space")) {
        throw new IOException(
            "cannot write to standard output (" + e.getMessage() + "); make room", e);
      }
      if (!"Broken pipe".equals(e.getMessage())) {
        throw e;
      }
    }
  }
}
