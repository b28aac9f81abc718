package dev.platter.control;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The drives of a daemon. */
public interface Bay {
  /** In the order of their targets. */
  List<Disk> disks();

  /** Serves one more image, as the lowest free target. */
  Disk attach(Path image) throws IOException;

  void detach(Disk disk) throws IOException;
}
