package dev.platter.cli;

import dev.platter.drive.FormatTime;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the value of {@code --format-time}. A bare number counts seconds. */
final class FormatTimes implements ITypeConverter<FormatTime> {
  private static final Pattern TIME = Pattern.compile("(\\d{1,6}(?:\\.\\d+)?)(ms|s|m|h|)");

  @Override
  public FormatTime convert(String text) {
    if (text.equals("real")) {
      return FormatTime.REAL;
    }
    Matcher time = TIME.matcher(text);
    if (!time.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is not a time; write it like 500ms, 90s, 5m, 2h or real");
    }
    TimeUnit unit =
        switch (time.group(2)) {
          case "ms" -> TimeUnit.MILLISECONDS;
          case "m" -> TimeUnit.MINUTES;
          case "h" -> TimeUnit.HOURS;
          default -> TimeUnit.SECONDS;
        };
    BigDecimal nanos = new BigDecimal(time.group(1)).multiply(BigDecimal.valueOf(unit.toNanos(1)));
    return FormatTime.of(Duration.ofNanos(nanos.longValue()));
  }
}
