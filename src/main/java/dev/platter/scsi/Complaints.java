package dev.platter.scsi;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Model;
import dev.platter.drive.Rule;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The drive's lines in the daemon's log. Each is written a few times only, as a guest causes them.
 */
final class Complaints {
  private static final Logger LOG = LoggerFactory.getLogger(Complaints.class);
  private static final int REPEATS = 5;

  private final Drive drive;
  private final Map<String, Integer> counts = new ConcurrentHashMap<>();

  Complaints(Drive drive) {
    this.drive = drive;
  }

  void refusal(int opcode, Rule rule) {
    Model model = drive.model();
    if (isFresh(opcode + rule.key())) {
      LOG.info(
          "{} refuses command {}h by its {} rule {}",
          model.name(),
          HexFormat.of().withUpperCase().toHexDigits((byte) opcode),
          model.isDocumented(rule) ? "documented" : "assumed",
          model.describe(rule));
    }
  }

  void hostFailure(DriveException failure) {
    if (isFresh(failure.reason().name())) {
      LOG.warn("drive {}: {}", drive.serial(), failure.getMessage());
    }
  }

  private boolean isFresh(String key) {
    return counts.merge(key, 1, (before, one) -> Math.min(before + one, REPEATS + 1)) <= REPEATS;
  }
}
