package dev.platter.cli;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.FormatTime;
import dev.platter.drive.Ticker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;

/** Opens a drive for a command that cannot share it with a daemon. */
final class ImageAtRest {
  private ImageAtRest() {}

  static Drive open(Path image, boolean readOnly, CommandSpec command) throws IOException {
    List<String> notices = Drive.noticesFor(image);
    Drive drive =
        Drive.open(image, new DriveOptions(readOnly, FormatTime.of(Duration.ZERO), Ticker.SYSTEM));
    announce(notices, command);
    return drive;
  }

  static void announce(List<String> notices, CommandSpec command) {
    notices.forEach(notice -> Main.report(command.commandLine(), notice));
  }
}
