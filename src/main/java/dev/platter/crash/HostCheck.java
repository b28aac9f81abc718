package dev.platter.crash;

import java.nio.file.Path;
import java.util.List;

/** A check of a crash state that runs in this JVM. */
public interface HostCheck {
  /**
   * Fails the state by throwing anything.
   *
   * @param images a plain raw file for each drive, which it may change
   * @param marks those that came before the cut
   */
  void check(List<Path> images, List<String> marks) throws Exception;
}
