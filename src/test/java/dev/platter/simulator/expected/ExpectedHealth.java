package dev.platter.simulator.expected;

import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;

/** The counters, and the blocks that must be listed as pending. */
public final class ExpectedHealth {
  public final Set<Integer> pending = new TreeSet<>();

  private final Map<Sight.Count, Long> least = new EnumMap<>(Sight.Count.class);
  private final Map<Sight.Count, Long> most = new EnumMap<>(Sight.Count.class);
  private final Map<Sight.Count, Long> saved = new EnumMap<>(Sight.Count.class);

  ExpectedHealth copy() {
    ExpectedHealth copy = new ExpectedHealth();
    copy.pending.addAll(pending);
    copy.least.putAll(least);
    copy.most.putAll(most);
    copy.saved.putAll(saved);
    return copy;
  }

  public void add(Sight.Count count, long amount) {
    least.merge(count, amount, Long::sum);
    mayAdd(count, amount);
  }

  public void mayAdd(Sight.Count count, long amount) {
    most.merge(count, amount, Long::sum);
  }

  /** An end that is not clean may lose the counts since the last clean one. */
  void end(boolean cleanly) {
    if (cleanly) {
      saved.putAll(least);
    } else {
      least.clear();
      least.putAll(saved);
    }
  }

  void settle(Sight sight, IntPredicate isTroubled) {
    for (Sight.Count count : Sight.Count.values()) {
      long seen = sight.count(count);
      long from = least.getOrDefault(count, 0L);
      long to = most.getOrDefault(count, 0L);
      Mismatch.unless(seen >= from && seen <= to, "%s is %s, not %s to %s", count, seen, from, to);
      least.put(count, seen);
      most.put(count, seen);
    }
    Set<Long> listed = sight.pending();
    pending.removeIf(lba -> !isTroubled.test(lba));
    pending.forEach(
        lba ->
            Mismatch.unless(
                listed.contains((long) lba), "block %s still fails, but is not pending", lba));
    listed.forEach(
        lba ->
            Mismatch.unless(
                isTroubled.test(lba.intValue()), "block %s is pending, but sound", lba));
  }
}
