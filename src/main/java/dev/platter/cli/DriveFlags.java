package dev.platter.cli;

import dev.platter.drive.DriveOptions;
import dev.platter.drive.FormatTime;
import dev.platter.drive.Ticker;
import picocli.CommandLine.Option;

/** The options that {@code serve} and {@code run} share. */
final class DriveFlags {
  @Option(
      names = "--format-time",
      paramLabel = "TIME",
      defaultValue = "0s",
      converter = FormatTimes.class,
      description =
          "How long a format takes: a time such as 90s or 5m, or 'real' for the model's own speed"
              + " (default: as fast as the host can).")
  FormatTime formatTime;

  @Option(names = "--read-only", description = "Write-protect the drives.")
  boolean readOnly;

  DriveOptions options() {
    return new DriveOptions(readOnly, formatTime, Ticker.SYSTEM);
  }
}
