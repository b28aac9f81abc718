package dev.platter.control;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The drives of a daemon, as the control API lists, attaches and detaches them. */
public interface DriveRegistry {
  /** In the order of their targets. */
  List<ServedDrive> disks();

  /** Serves one more image, as the lowest free target. */
  ServedDrive attach(Path image) throws IOException;

  void detach(ServedDrive disk) throws IOException;
}
