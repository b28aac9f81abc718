package dev.platter.drive.defect;

import dev.platter.input.Checks;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which heads are damaged, and which have been depopulated (SBC-4, 4.36).
 *
 * @param damage how all sectors under a head fail
 * @param bytes what the others can hold; zero while none is removed
 * @param unfinished a change that has begun and not succeeded: the head to remove, or {@link
 *     #RESTORATION}
 */
public record Heads(
    Map<Integer, Flaw.Kind> damage,
    List<Integer> removed,
    long bytes,
    @Nullable Integer unfinished) {
  public static final Heads SOUND = new Heads(Map.of(), List.of(), 0, null);
  public static final int RESTORATION = -1;

  public Heads {
    damage = Map.copyOf(damage);
    removed = removed.stream().distinct().sorted().toList();
    Checks.require(
        bytes >= 0 && (bytes == 0) == removed.isEmpty(), "the heads do not fit the capacity");
  }

  public boolean isRestoring() {
    return unfinished != null && unfinished == RESTORATION;
  }

  /** Whether a head that is in use is damaged. */
  public boolean isDamaged() {
    return !damage.isEmpty() && !removed.containsAll(damage.keySet());
  }

  /** Whether a head that is in use cannot write. */
  public boolean hasFailed() {
    return has(Heads::cannotWrite);
  }

  private static boolean cannotWrite(Flaw.Kind kind) {
    return kind != Flaw.Kind.WEAK;
  }

  /** The first block of each sector in a range whose head has such damage. It is lazy. */
  public LongStream blocksUnder(DefectMap map, long lba, long end, Predicate<Flaw.Kind> which) {
    if (!has(which)) {
      return LongStream.empty();
    }
    return LongStream.iterate(lba, block -> block < end, map.geometry().blocks()::endOf)
        .filter(
            block -> {
              Flaw.Kind kind = damage.get(map.spotOf(block).head());
              return kind != null && which.test(kind);
            });
  }

  /** The first block of a range that lies under a head that cannot write; its end for none. */
  public long firstUnwritable(DefectMap map, long lba, long end) {
    return blocksUnder(map, lba, end, Heads::cannotWrite).findFirst().orElse(end);
  }

  public Heads withDamage(Map<Integer, Flaw.Kind> next) {
    return new Heads(next, removed, bytes, unfinished);
  }

  public Heads changing(@Nullable Integer change) {
    return new Heads(damage, removed, bytes, change);
  }

  public boolean fits(int count) {
    return removed.size() < count
        && Stream.concat(damage.keySet().stream(), removed.stream())
            .allMatch(head -> head >= 0 && head < count);
  }

  private boolean has(Predicate<Flaw.Kind> which) {
    return damage.entrySet().stream()
        .anyMatch(head -> !removed.contains(head.getKey()) && which.test(head.getValue()));
  }
}
