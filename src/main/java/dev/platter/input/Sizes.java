package dev.platter.input;

import java.math.BigInteger;
import java.util.Locale;

/** Byte counts, from and to the words of a command line. */
public final class Sizes {
  private Sizes() {}

  /** A mistake is an IllegalArgumentException. */
  public static long parse(String text) {
    BigInteger bytes = Numbers.size(text);
    if (bytes == null) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a size; write it like 64M, 1GiB or 500GB");
    }
    Checks.require(bytes.bitLength() < Long.SIZE, "'" + text + "' is too large; stay below 8EiB");
    return bytes.longValue();
  }

  public static String format(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    int power = (63 - Long.numberOfLeadingZeros(bytes)) / 10;
    double scaled = (double) bytes / (1L << (10 * power));
    return String.format(Locale.ROOT, "%.1f %ciB", scaled, Numbers.SIZE_PREFIXES.charAt(power - 1));
  }
}
