package dev.platter.cli;

import dev.platter.ata.SatBridge;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.scsi.Target;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The drives of one daemon, opened and closed together. */
final class Drives implements AutoCloseable {
  /** A virtio-scsi address has one byte for the target. */
  private static final int MAX_TARGETS = 256;

  private final List<Drive> drives = new ArrayList<>();

  private Drives() {}

  static Drives open(List<Path> images, DriveOptions options) throws IOException {
    if (images.size() > MAX_TARGETS) {
      throw new IOException(
          "one controller holds at most " + MAX_TARGETS + " images; serve the rest separately");
    }
    Drives opened = new Drives();
    try {
      for (Path image : images) {
        opened.drives.add(Drive.open(image, options));
      }
      return opened;
    } catch (IOException | RuntimeException e) {
      try {
        opened.close();
      } catch (IOException also) {
        e.addSuppressed(also);
      }
      throw e;
    }
  }

  /** A controller on which each drive is LUN 0 of its own target. */
  VirtioScsi controller() {
    return new VirtioScsi(
        drives.stream().map(drive -> new Target(drive, SatBridge::ifNeeded).connect()).toList());
  }

  /** Closes every drive, even if one fails: each may hold data that is not yet durable. */
  @Override
  public void close() throws IOException {
    IOException failure = null;
    for (Drive drive : drives) {
      try {
        drive.close();
      } catch (IOException e) {
        if (failure == null) {
          failure = e;
        } else {
          failure.addSuppressed(e);
        }
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
