package dev.platter.fault;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** The commands that rules are holding or delaying. Each leaves once, to run or to fail. */
final class HeldCommands {
  /** A guest that resets its adapter leaves its commands here, and could do so without end. */
  private static final int MAX_WAITING = 4096;

  /** One held command. Entries are compared by identity. */
  static final class Entry {
    final int ruleId;
    final Nexus sender;
    final Task task;
    final long tag;
    private final Runnable next;

    Entry(int ruleId, Nexus sender, Task task, Runnable next) {
      this.ruleId = ruleId;
      this.sender = sender;
      this.task = task;
      this.next = next;
      tag = task.tag();
    }
  }

  private final Set<Entry> entries = new LinkedHashSet<>();

  /** False if there is no room. */
  synchronized boolean add(Entry entry) {
    return entries.size() < MAX_WAITING && entries.add(entry);
  }

  synchronized List<Entry> list() {
    return List.copyOf(entries);
  }

  synchronized int count(Predicate<Entry> which) {
    return (int) entries.stream().filter(which).count();
  }

  /** Under the monitor, so that an abort finds each command either here or back in its queue. */
  synchronized int release(Predicate<Entry> which) {
    List<Entry> leaving = take(which);
    leaving.forEach(entry -> entry.task.resume(entry.next));
    return leaving.size();
  }

  synchronized void release(Entry entry) {
    if (entries.remove(entry)) {
      entry.task.resume(entry.next);
    }
  }

  synchronized void fail(Predicate<Entry> which, Task.Failure failure) {
    take(which).forEach(entry -> entry.task.fail(failure));
  }

  private List<Entry> take(Predicate<Entry> which) {
    List<Entry> leaving = entries.stream().filter(which).toList();
    leaving.forEach(entries::remove);
    return leaving;
  }
}
