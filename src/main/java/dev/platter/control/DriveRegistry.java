package dev.platter.control;

import dev.platter.drive.DriveException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The drives of a daemon, as the control API lists, attaches and detaches them. */
public interface DriveRegistry {
  /** In the order of their targets. */
  List<ServedDrive> disks();

  /** Serves one more image, as the lowest free target, or puts back a drive that was pulled. */
  ServedDrive attach(Path image) throws IOException;

  void detach(ServedDrive disk) throws IOException;

  /**
   * Takes a drive from its initiators and from its power, and keeps it with its rules and traces.
   */
  void pull(ServedDrive disk) throws DriveException;

  /** False while it is pulled. */
  boolean isPlugged(ServedDrive disk);

  /** Notes a mark in the daemon's record, and returns its number. */
  int mark(String text) throws IOException;
}
