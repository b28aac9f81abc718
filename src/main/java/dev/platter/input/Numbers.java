package dev.platter.input;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads numbers as people type them, in files, flags and JSON alike. Each method returns null for
 * text that is not of its kind, and leaves the complaint to the caller, who knows where it stood.
 */
public final class Numbers {
  private static final Pattern INTEGER =
      Pattern.compile("(?i)([-+]?)(?:0x([0-9a-f]{1,16})|([0-9a-f]{1,15})h|(\\d{1,19}))");
  private static final Pattern HEX_BYTE = Pattern.compile("(?i)(?:0x)?([0-9a-f]{1,2})h?");
  private static final Pattern FRACTION =
      Pattern.compile("((?:\\d{1,3}(?:\\.\\d*)?|\\.\\d+)(?:[eE]-\\d{1,2})?) ?(%?)");
  private static final Pattern TIME =
      Pattern.compile("(\\d{1,9}(?:\\.\\d{1,9})?|\\.\\d{1,9}) ?(\\p{L}*)");
  private static final Map<String, TimeUnit> TIME_UNITS =
      Map.of(
          "ns", TimeUnit.NANOSECONDS,
          "[u\u00B5\u03BC]s(ec)?", TimeUnit.MICROSECONDS,
          "ms(ec)?", TimeUnit.MILLISECONDS,
          "(s|secs?|seconds?)?", TimeUnit.SECONDS,
          "m|mins?|minutes?", TimeUnit.MINUTES,
          "h|hrs?|hours?", TimeUnit.HOURS,
          "d|days?", TimeUnit.DAYS);
  private static final BigDecimal MAX_NANOS = BigDecimal.valueOf(TimeUnit.HOURS.toNanos(1_000_000));

  /** Of sizes, from kibi or kilo up. */
  static final String SIZE_PREFIXES = "KMGTPE";

  private static final Pattern SIZE =
      Pattern.compile("(\\d+) ?B?|(\\d+(?:\\.\\d+)?|\\.\\d+) ?([" + SIZE_PREFIXES + "])(IB|B|)");

  private Numbers() {}

  /** Decimal, 0x28 or 28h. */
  public static @Nullable Long integer(String text) {
    Matcher number = INTEGER.matcher(text.strip());
    if (!number.matches()) {
      return null;
    }
    try {
      return number.group(4) != null
          ? Long.parseLong(number.group(1) + number.group(4))
          : Long.parseLong(
              number.group(1) + Objects.requireNonNullElse(number.group(2), number.group(3)), 16);
    } catch (NumberFormatException tooLarge) {
      return null;
    }
  }

  /** Up to three bytes in hex, such as the sense code 03/11/00, as one big-endian number. */
  public static @Nullable Integer hexBytes(String text, int count) {
    String[] parts = text.strip().split("[/,: ]", count + 1);
    int value = 0;
    for (String part : parts) {
      Matcher hex = HEX_BYTE.matcher(part);
      if (parts.length != count || !hex.matches()) {
        return null;
      }
      value = value << 8 | Integer.parseInt(hex.group(1), 16);
    }
    return value;
  }

  /** From 0 to 1, such as 0.25, or a percentage such as 25%. */
  public static @Nullable Double fraction(String text) {
    Matcher number = FRACTION.matcher(text.strip());
    double value =
        number.matches()
            ? Double.parseDouble(number.group(1)) / (number.group(2).isEmpty() ? 1 : 100)
            : -1;
    return value < 0 || value > 1 ? null : value;
  }

  /** From 0 to 100, such as 83.07, with or without its percent sign; as a fraction of 1. */
  public static @Nullable Double percentage(String text) {
    String bare = text.replaceFirst("%\\s*$", "").strip();
    return fraction(Objects.requireNonNullElse(integer(bare), bare) + "%");
  }

  /** Such as 500us, 90s, 2min or 2h, where a bare number counts seconds. */
  public static @Nullable Duration time(String text) {
    Matcher time = TIME.matcher(text.strip().toLowerCase(Locale.ROOT));
    for (Map.Entry<String, TimeUnit> unit : TIME_UNITS.entrySet()) {
      if (time.matches() && time.group(2).matches(unit.getKey())) {
        BigDecimal nanos =
            new BigDecimal(time.group(1)).multiply(BigDecimal.valueOf(unit.getValue().toNanos(1)));
        return nanos.compareTo(MAX_NANOS) > 0 ? null : Duration.ofNanos(nanos.longValue());
      }
    }
    return null;
  }

  /** As {@link #size}, if that fits a long. */
  public static @Nullable Long bytes(String text) {
    BigInteger size = size(text);
    return size == null || size.bitLength() >= Long.SIZE ? null : size.longValue();
  }

  /** Bytes. As in dd, 1G and 1GiB are binary and 1GB is decimal. */
  static @Nullable BigInteger size(String text) {
    Matcher size = SIZE.matcher(text.strip().toUpperCase(Locale.ROOT));
    if (!size.matches()) {
      Long hex = integer(text);
      return hex == null || hex < 0 ? null : BigInteger.valueOf(hex);
    }
    if (size.group(1) != null) {
      return new BigInteger(size.group(1));
    }
    BigDecimal base = BigDecimal.valueOf(size.group(4).equals("B") ? 1000 : 1024);
    return new BigDecimal(size.group(2))
        .multiply(base.pow(SIZE_PREFIXES.indexOf(size.group(3)) + 1))
        .toBigInteger();
  }
}
