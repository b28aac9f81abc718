package dev.platter.crash.state;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.runtime.Closeables;
import dev.platter.runtime.Ticker;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Several drives that are opened and closed together. */
public record OpenDrives(List<Drive> list) implements Closeable {
  /** Their changes are temporary. */
  public static final DriveOptions SNAPSHOT =
      new DriveOptions(
          /* readOnly= */ false,
          FormatTime.of(Duration.ZERO),
          Ticker.SYSTEM,
          /* volatileCache= */ false,
          /* snapshot= */ true);

  public static OpenDrives snapshotsOf(List<Path> images) throws IOException {
    return open(images, SNAPSHOT);
  }

  public static OpenDrives of(List<Path> images) throws IOException {
    return open(images, DriveOptions.atRest(/* readOnly= */ false));
  }

  @Override
  public void close() throws IOException {
    Deque<Closeable> parts = new ArrayDeque<>();
    list.forEach(drive -> parts.push(drive::close));
    Closeables.closeAll(parts);
  }

  private static OpenDrives open(List<Path> images, DriveOptions options) throws IOException {
    OpenDrives drives = new OpenDrives(new ArrayList<>());
    try {
      for (Path image : images) {
        drives.list.add(Drive.open(image, options));
      }
      return drives;
    } catch (IOException | RuntimeException e) {
      try (drives) {
        throw e;
      }
    }
  }
}
