package dev.platter.fault;

import dev.platter.drive.DriveException;
import org.slf4j.LoggerFactory;

/** What feeds a drive: its own supply, or that of a whole machine. */
public interface PowerSupply {
  /** Each block in a volatile cache is lost with this probability. Returns how many were. */
  int cut(double probability, long seed) throws DriveException;

  /** A rule has nobody to report a failure to, so it goes to the log. */
  default void cutForARule(double probability, long seed) {
    try {
      cut(probability, seed);
    } catch (DriveException e) {
      LoggerFactory.getLogger(PowerSupply.class)
          .warn("the power cut could not undo the cached writes: {}", e.getMessage());
    }
  }
}
