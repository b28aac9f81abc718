package dev.platter.cli.options;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.store.Notices;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;

/** Opens a drive for a command that cannot share it with a daemon. */
public final class ImageAtRest {
  private ImageAtRest() {}

  public static Drive open(Path image, boolean readOnly, CommandSpec command) throws IOException {
    List<String> notices = Notices.about(image);
    Drive drive = Drive.open(image, DriveOptions.atRest(readOnly));
    announce(notices, command);
    return drive;
  }

  public static void announce(List<String> notices, CommandSpec command) {
    notices.forEach(notice -> Terminal.report(command.commandLine().getErr(), notice));
  }
}
