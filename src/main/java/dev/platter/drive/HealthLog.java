package dev.platter.drive;

import java.util.List;
import java.util.Map;

/**
 * What has happened to a drive in its life; stored as JSON.
 *
 * @param pending the hour at which each unreadable block was found, by LBA
 * @param selfTests the newest first
 * @param commandErrors the newest first
 */
record HealthLog(
    Map<Health.Count, Long> counts,
    long poweredSeconds,
    Map<Long, Long> pending,
    List<SelfTests.Run> selfTests,
    List<Health.Finding> findings,
    List<Health.CommandError> commandErrors) {
  static final HealthLog NEW =
      new HealthLog(Map.of(), 0, Map.of(), List.of(), List.of(), List.of());

  HealthLog {
    counts = Map.copyOf(counts);
    pending = Map.copyOf(pending);
    selfTests = List.copyOf(selfTests);
    findings = List.copyOf(findings);
    commandErrors = List.copyOf(commandErrors);
    Checks.require(
        poweredSeconds >= 0
            && poweredSeconds < 1L << 32
            && pending.size() <= Health.MAX_PENDING
            && pending.keySet().stream().allMatch(lba -> lba >= 0)
            && selfTests.size() <= Health.MAX_SELF_TESTS
            && findings.size() <= Health.MAX_FINDINGS
            && commandErrors.size() <= Health.MAX_COMMAND_ERRORS,
        "a log is out of range");
  }
}
