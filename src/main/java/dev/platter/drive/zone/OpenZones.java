package dev.platter.drive.zone;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The zones that have been opened since power-on. One that has since become full or damaged stays
 * here until its place is needed. One thread changes them at a time; any may look.
 */
final class OpenZones {
  private final AtomicReferenceArray<Zone.@Nullable Condition> conditions;

  /** The one that has been open longest comes first. Without a limit it stays empty. */
  private final Set<Integer> order = new LinkedHashSet<>();

  private final int limit;

  OpenZones(int zones, int maxOpen) {
    conditions = new AtomicReferenceArray<>(zones);
    limit = maxOpen == 0 || maxOpen >= zones ? Integer.MAX_VALUE : maxOpen;
  }

  Zone.@Nullable Condition conditionOf(int zone) {
    return conditions.get(zone);
  }

  /**
   * Closes implicitly opened zones until this many more can be open. If it cannot, it closes none.
   */
  boolean makeRoom(int wanted, IntPredicate isStillOpen) {
    if (wanted > limit - order.size()) {
      order.stream().filter(zone -> !isStillOpen.test(zone)).toList().forEach(this::close);
    }
    int missing = Math.max(0, wanted - (limit - order.size()));
    List<Integer> closing =
        order.stream()
            .filter(zone -> conditions.get(zone) == Zone.Condition.IMPLICITLY_OPENED)
            .limit(missing)
            .toList();
    if (closing.size() < missing) {
      return false;
    }
    closing.forEach(this::close);
    return true;
  }

  void open(int zone, Zone.Condition how) {
    if (limit != Integer.MAX_VALUE) {
      order.add(zone);
    }
    conditions.set(zone, how);
  }

  void close(int zone) {
    order.remove(zone);
    conditions.set(zone, null);
  }

  void closeAll() {
    IntStream.range(0, conditions.length())
        .filter(zone -> conditions.get(zone) != null)
        .forEach(this::close);
  }
}
