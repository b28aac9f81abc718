package dev.platter.cli;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes byte counts. As in dd, 1G and 1GiB are binary and 1GB is decimal. */
final class Sizes {
  private static final String PREFIXES = "KMGTPE";
  private static final Pattern SIZE =
      Pattern.compile("(\\d+)B?|(\\d+(?:\\.\\d+)?)([" + PREFIXES + "])(IB|B|)");

  private Sizes() {}

  /** A mistake is an IllegalArgumentException. */
  static long parse(String text) {
    Matcher size =
        SIZE.matcher(text.strip().replaceFirst("(?<=\\d) (?=\\D)", "").toUpperCase(Locale.ROOT));
    if (!size.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a size; write it like 64M, 1GiB or 500GB");
    }
    try {
      return bytes(size).toBigInteger().longValueExact();
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("'" + text + "' is too large; stay below 8EiB", e);
    }
  }

  private static BigDecimal bytes(Matcher size) {
    if (size.group(1) != null) {
      return new BigDecimal(size.group(1));
    }
    BigDecimal base = BigDecimal.valueOf(size.group(4).equals("B") ? 1000 : 1024);
    return new BigDecimal(size.group(2)).multiply(base.pow(PREFIXES.indexOf(size.group(3)) + 1));
  }

  static String format(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    int power = (63 - Long.numberOfLeadingZeros(bytes)) / 10;
    double scaled = (double) bytes / (1L << (10 * power));
    return String.format(Locale.ROOT, "%.1f %ciB", scaled, PREFIXES.charAt(power - 1));
  }
}
