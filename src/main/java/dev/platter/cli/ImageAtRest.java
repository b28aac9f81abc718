package dev.platter.cli;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.FormatTime;
import dev.platter.drive.Ticker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** Opens a drive for a command that cannot share it with a daemon. */
final class ImageAtRest {
  private ImageAtRest() {}

  static Drive open(Path image, boolean readOnly) throws IOException {
    return Drive.open(
        image, new DriveOptions(readOnly, FormatTime.of(Duration.ZERO), Ticker.SYSTEM));
  }
}
