package dev.platter.drive.health;

import dev.platter.image.Added;
import dev.platter.input.Checks;
import dev.platter.model.Wear;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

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
    List<ScanResult> findings,
    List<Health.CommandError> commandErrors,
    @Added Set<Integer> clearedPages) {

  HealthLog {
    counts = Map.copyOf(counts);
    pending = Map.copyOf(pending);
    selfTests = List.copyOf(selfTests);
    findings = List.copyOf(findings);
    commandErrors = List.copyOf(commandErrors);
    clearedPages = Set.copyOf(clearedPages);
    Checks.require(
        poweredSeconds >= 0
            && poweredSeconds < 1L << 32
            && pending.size() <= Wear.MAX_PENDING
            && pending.keySet().stream().allMatch(lba -> lba >= 0)
            && selfTests.size() <= Health.MAX_SELF_TESTS
            && findings.size() <= ScanResults.MAX
            && commandErrors.size() <= Wear.MAX_ERRORS,
        "a log is out of range");
  }

  /**
   * An entry of {@code health.log}.
   *
   * @param latest all of the log, but only the pending defects and the findings that are new
   * @param repaired the blocks that are no longer pending
   * @param findingsKept how many of the earlier findings come before the new ones
   */
  record Change(HealthLog latest, List<Long> repaired, int findingsKept) {
    Change {
      Objects.requireNonNull(latest);
      repaired = List.copyOf(repaired);
    }
  }

  /** That of a drive that has just been made. */
  static HealthLog of(Wear wear, List<Long> pendingBlocks) {
    Map<Long, Long> hours = new HashMap<>();
    pendingBlocks.forEach(lba -> hours.put(lba, wear.powerOnMinutes() / 60L));
    wear.pendingBlocks().forEach(block -> hours.replace(block.lba(), block.hour()));
    return new HealthLog(
        Map.of(Health.Count.COMMAND_ERRORS, (long) wear.errorCount()),
        60L * wear.powerOnMinutes(),
        hours,
        wear.selfTests().stream().map(SelfTests.Run::of).toList(),
        List.of(),
        wear.pastErrors().stream().map(Health.CommandError::of).toList(),
        Set.of());
  }

  HealthLog after(List<Change> changes) {
    HealthLog last = this;
    Map<Long, Long> allPending = new HashMap<>(pending);
    List<ScanResult> allFindings = new ArrayList<>(findings);
    for (Change change : changes) {
      last = change.latest();
      Checks.require(
          change.findingsKept() >= 0 && change.findingsKept() <= allFindings.size(),
          "a log is out of range");
      change.repaired().forEach(allPending::remove);
      allPending.putAll(last.pending);
      allFindings.subList(change.findingsKept(), allFindings.size()).clear();
      allFindings.addAll(last.findings);
    }
    return new HealthLog(
        last.counts,
        last.poweredSeconds,
        allPending,
        last.selfTests,
        allFindings,
        last.commandErrors,
        last.clearedPages);
  }
}
