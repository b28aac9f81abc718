package dev.platter.cli.options;

import dev.platter.drive.format.FormatTime;
import dev.platter.input.Numbers;
import java.time.Duration;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the value of {@code --format-time}. */
final class FormatTimes implements ITypeConverter<FormatTime> {
  @Override
  public FormatTime convert(String text) {
    Duration time = Numbers.time(text);
    if (time == null && !text.equalsIgnoreCase("real")) {
      throw new TypeConversionException(
          "'" + text + "' is not a time; write it like 500ms, 90s, 5min, 2h or real");
    }
    return time == null ? FormatTime.REAL : FormatTime.of(time);
  }
}
