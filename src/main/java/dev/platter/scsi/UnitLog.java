package dev.platter.scsi;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Model;
import dev.platter.drive.Rule;
import dev.platter.runtime.RateLimitedLog;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.event.Level;

/** A drive's lines in the daemon's log. Each cause has a limit of its own. */
final class UnitLog {

  private final Drive drive;
  private final Map<String, RateLimitedLog> byCause = new ConcurrentHashMap<>();

  UnitLog(Drive drive) {
    this.drive = drive;
  }

  void refusal(int opcode, Rule rule) {
    Model model = drive.model();
    logFor(opcode + rule.key(), Level.INFO)
        .write(
            "%s refuses command %02Xh by its %s rule %s"
                .formatted(
                    model.name(),
                    opcode,
                    model.isDocumented(rule) ? "documented" : "assumed",
                    model.describe(rule)));
  }

  void hostFailure(DriveException failure) {
    logFor(failure.reason().name(), Level.WARN)
        .write("drive " + drive.serial() + ": " + failure.getMessage());
  }

  private RateLimitedLog logFor(String cause, Level level) {
    return byCause.computeIfAbsent(cause, key -> new RateLimitedLog(level));
  }
}
