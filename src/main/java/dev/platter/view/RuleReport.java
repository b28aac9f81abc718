package dev.platter.view;

import dev.platter.control.ServedDrive;
import dev.platter.fault.FaultInjector;
import dev.platter.input.Words;
import java.util.ArrayList;
import java.util.List;

/** What the fault rules of a daemon's drives are and have done, a line for each thing. */
public final class RuleReport {
  private static final int MAX_HELD_NAMED = 10;

  private RuleReport() {}

  public static List<String> warnings(List<ServedDrive> disks) {
    List<String> lines = new ArrayList<>();
    for (ServedDrive disk : disks) {
      for (FaultInjector.Report rule : disk.faults().list()) {
        rule.warnings()
            .forEach(
                warning -> lines.add(prefix(disk, disks) + "rule " + rule.id() + ": " + warning));
      }
    }
    return lines;
  }

  /** How often each rule has fired, and then what is still being held. */
  public static List<String> outcome(List<ServedDrive> disks) {
    List<String> lines = new ArrayList<>();
    for (ServedDrive disk : disks) {
      String prefix = prefix(disk, disks);
      for (FaultInjector.Report rule : disk.faults().history()) {
        String fired =
            rule.hits() == 0 ? "never fired" : "fired " + Words.count(rule.hits(), "time");
        lines.add(prefix + "rule " + rule.id() + " " + fired + " (" + rule.meaning() + ")");
      }
      List<String> held = disk.faults().held();
      held.stream()
          .limit(MAX_HELD_NAMED)
          .forEach(command -> lines.add(prefix + "still held: " + command));
      if (held.size() > MAX_HELD_NAMED) {
        lines.add(prefix + "still held: " + (held.size() - MAX_HELD_NAMED) + " more");
      }
    }
    return lines;
  }

  private static String prefix(ServedDrive disk, List<ServedDrive> disks) {
    return disks.size() == 1 ? "" : "target " + disk.target() + ", ";
  }
}
