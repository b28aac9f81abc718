package dev.platter.model.key;

import java.util.HexFormat;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Bytes that a model or a state file has in hex, such as "01 0a c0". */
public record HexBytes(String digits) {
  public static final HexBytes NONE = new HexBytes("");

  public static HexBytes of(byte[] bytes) {
    return new HexBytes(HexFormat.of().formatHex(bytes));
  }

  public int length() {
    return digits.length() / 2;
  }

  public byte[] bytes() {
    return HexFormat.of().parseHex(digits);
  }

  public static @Nullable HexBytes parse(String text, long most) {
    String digits = text.replaceAll("\\s", "").toLowerCase(Locale.ROOT);
    return digits.length() <= 2 * most && digits.length() % 2 == 0 && digits.matches("[0-9a-f]*")
        ? new HexBytes(digits)
        : null;
  }

  @Override
  public String toString() {
    return HexFormat.ofDelimiter(" ").formatHex(bytes());
  }
}
