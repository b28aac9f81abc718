package dev.platter.input;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Decodes the files that people type, whichever editor saved them. */
public final class TypedText {
  private static final Pattern FENCE = Pattern.compile("(?m)^```\\w*[ \\t]*$");

  private TypedText() {}

  /** Reads a file of limited size. A mistake is an IllegalArgumentException that names it. */
  public static String read(Path file, int maxKibibytes) {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, file.toString(), maxKibibytes);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "cannot read " + file + "; check its name and permissions", e);
    }
  }

  /** Likewise for a stream. */
  public static String read(InputStream in, String name, int maxKibibytes) throws IOException {
    try {
      byte[] content = in.readNBytes(maxKibibytes << 10);
      Checks.require(in.read() < 0, "it is over " + maxKibibytes + " KiB; shorten it");
      return decode(content);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
    }
  }

  /**
   * UTF-8 or UTF-16. Every line then ends in a line feed, and what word processors and web pages
   * add is gone: special spaces, curly quotes and a Markdown fence. So are a terminal's colours.
   */
  public static String decode(byte[] content) {
    String text = new String(content, charsetOf(content));
    Checks.require(text.indexOf(0) < 0, "it is not text; save it as UTF-8");
    text =
        text.replaceAll("[\uFEFF\u200B\u001A]", "")
            .replaceAll("\u001B\\[[\\d;]*m", "")
            .replaceAll("\r\n?", "\n")
            .replaceAll("[\u00A0\u2007\u202F]", " ")
            .replaceAll("[\u201C\u201D]", "\"")
            .replaceAll("[\u2018\u2019]", "'");
    return FENCE.matcher(text).replaceAll("");
  }

  /** Our files start with ASCII, so without a byte-order mark a zero byte gives UTF-16 away. */
  private static Charset charsetOf(byte[] content) {
    int start = content.length < 2 ? -1 : ByteBuffer.wrap(content).getChar();
    if (start == 0xFEFF || (start > 0 && start < 0x80)) {
      return StandardCharsets.UTF_16BE;
    }
    return start == 0xFFFE || (start > 0 && (start & 0x80FF) == 0)
        ? StandardCharsets.UTF_16LE
        : StandardCharsets.UTF_8;
  }
}
