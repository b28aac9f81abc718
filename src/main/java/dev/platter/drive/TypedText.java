package dev.platter.drive;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Decodes the files that people type, whichever editor saved them. */
public final class TypedText {
  private TypedText() {}

  /** UTF-8, or UTF-16 with a byte-order mark; every line then ends in a line feed. */
  public static String decode(byte[] content) {
    int mark = content.length < 2 ? 0 : ByteBuffer.wrap(content).getChar();
    boolean wide = mark == 0xFEFF || mark == 0xFFFE;
    String text = new String(content, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
    Checks.require(text.indexOf(0) < 0, "it is not text; save it as UTF-8");
    return text.replaceFirst("^\uFEFF", "").replaceAll("\r\n?", "\n");
  }
}
