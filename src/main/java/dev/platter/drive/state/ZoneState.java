package dev.platter.drive.state;

import dev.platter.drive.defect.Flaw;
import dev.platter.input.Checks;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The zones of a host-managed drive, apart from their pointers. An unwritable one is read-only, and
 * an unreadable one offline.
 *
 * @param damaged by number, as a user has damaged them
 * @param failed those in which a write has failed on the medium, since the blocks were last laid
 *     out
 */
public record ZoneState(ZoneLayout layout, Map<Integer, Flaw.Kind> damaged, Set<Integer> failed) {
  private static final int MAX_DAMAGED = 4096;

  public ZoneState {
    Objects.requireNonNull(layout);
    damaged = Map.copyOf(damaged);
    failed = Set.copyOf(failed);
    Checks.require(
        damaged.size() + failed.size() <= MAX_DAMAGED,
        "a drive has at most " + MAX_DAMAGED + " damaged zones; name fewer");
  }

  public static ZoneState sound(ZoneLayout layout) {
    return new ZoneState(layout, Map.of(), Set.of());
  }

  public int damagedCount() {
    return damaged.size() + failed.size();
  }

  public Flaw.@Nullable Kind damageOf(int zone) {
    return damagedCount() == 0
        ? null
        : failed.contains(zone) ? Flaw.Kind.UNWRITABLE : damaged.get(zone);
  }

  /** Without a kind, it mends the zone. */
  public ZoneState withDamage(int zone, Flaw.@Nullable Kind kind) {
    Map<Integer, Flaw.Kind> next = new HashMap<>(damaged);
    next.compute(zone, (number, old) -> kind);
    return new ZoneState(
        layout, next, failed.stream().filter(other -> other != zone).collect(Collectors.toSet()));
  }

  /** Past the limit, the zone stays as it is. */
  public ZoneState withFailure(int zone) {
    return damagedCount() == MAX_DAMAGED || damageOf(zone) != null
        ? this
        : new ZoneState(
            layout,
            damaged,
            Stream.concat(failed.stream(), Stream.of(zone)).collect(Collectors.toSet()));
  }

  ZoneState withoutFailures() {
    return new ZoneState(layout, damaged, Set.of());
  }
}
