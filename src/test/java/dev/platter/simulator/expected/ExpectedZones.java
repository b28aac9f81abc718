package dev.platter.simulator.expected;

import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The zones of a drive. One without any has a single conventional zone that never ends. */
public final class ExpectedZones {
  /** The sizes are in bytes. */
  public record Plan(
      int zoneBytes, int conventional, int gapBytes, int maxOpen, boolean readsPassPointers) {
    public static final Plan NONE = new Plan(1 << 30, 1, 0, 0, true);
  }

  /** One zone. Its pointers are counted in blocks from its start. */
  public static final class Zone {
    public Sight.Pointer pointer = EMPTY;
    public Damage damage = Damage.NONE;

    /** A write has failed on the medium, which lasts until the blocks are laid out anew. */
    public boolean failed;

    /** A command that was cut short may have changed the last two. */
    public boolean mayHaveChanged;

    /** The pointer that a loss cannot take back. */
    int durable;

    /** How far the pointer may lie from the known one, until the next look. */
    int least;

    int most;
    boolean mayBeFinished;

    /** A move back that was cut short is not durable, so a crash may bring this pointer back. */
    Sight.Pointer beforeReset = EMPTY;

    /** Nor is such a finish. */
    boolean hasAShakyFinish;

    void moveTo(int written, boolean finished) {
      pointer = new Sight.Pointer(written, finished);
      least = written;
      most = written;
      mayBeFinished = finished;
      durable = finished ? written : Math.min(durable, written);
    }

    void fallBack(boolean surely) {
      least = Math.min(least, durable);
      if (!surely && pointer.written() > beforeReset.written()) {
        beforeReset = pointer;
      }
    }

    void flush() {
      durable = pointer.written();
      beforeReset = EMPTY;
      hasAShakyFinish = false;
    }

    void crash() {
      if (hasAShakyFinish) {
        pointer = new Sight.Pointer(pointer.written(), false);
      }
      least = Math.min(least, durable);
      most = Math.max(most, beforeReset.written());
      mayBeFinished |= beforeReset.finished();
    }

    public boolean isWritable() {
      return damage == Damage.NONE && !failed;
    }
  }

  private static final Sight.Pointer EMPTY = new Sight.Pointer(0, false);

  public final Plan plan;
  private final Map<Integer, Zone> zones = new TreeMap<>();

  ExpectedZones(Plan plan) {
    this.plan = plan;
  }

  ExpectedZones copy() {
    ExpectedZones copy = new ExpectedZones(plan);
    zones.forEach(
        (number, zone) -> {
          Zone twin = copy.get(number);
          twin.pointer = zone.pointer;
          twin.damage = zone.damage;
          twin.failed = zone.failed;
          twin.mayHaveChanged = zone.mayHaveChanged;
          twin.durable = zone.durable;
          twin.least = zone.least;
          twin.most = zone.most;
          twin.mayBeFinished = zone.mayBeFinished;
          twin.beforeReset = zone.beforeReset;
          twin.hasAShakyFinish = zone.hasAShakyFinish;
        });
    return copy;
  }

  public boolean exist() {
    return !plan.equals(Plan.NONE);
  }

  public Zone get(int number) {
    return zones.computeIfAbsent(number, unused -> new Zone());
  }

  public void reset(int number, boolean surely) {
    Zone zone = get(number);
    if (surely) {
      zone.moveTo(0, false);
    } else if (!zone.pointer.equals(EMPTY)) {
      zone.beforeReset = zone.pointer;
    }
    zone.least = 0;
    zone.durable = 0;
  }

  public void finish(int number, boolean surely) {
    Zone zone = get(number);
    if (surely) {
      zone.moveTo(zone.pointer.written(), true);
    }
    zone.mayBeFinished = true;
    zone.hasAShakyFinish = !surely;
  }

  void forEach(Consumer<Zone> action) {
    zones.values().forEach(action);
  }

  void settle(Sight sight, int count, int sectorBlocks) {
    for (int number = 0; exist() && number < count; number++) {
      Zone zone = get(number);
      Sight.Pointer seen = sight.pointerOf(number);
      Mismatch.unless(
          seen.written() >= zone.least
              && seen.written() <= zone.most
              && seen.written() % sectorBlocks == 0,
          "zone %s has %s blocks, not %s to %s",
          number,
          seen.written(),
          zone.least,
          zone.most);
      Mismatch.unless(
          seen.finished()
              ? zone.mayBeFinished
              : !zone.pointer.finished()
                  || zone.durable == 0
                  || seen.written() < zone.pointer.written(),
          "zone %s is wrongly %s",
          number,
          seen.finished() ? "finished" : "unfinished");
      int durable = Math.min(zone.durable, seen.written());
      zone.moveTo(seen.written(), seen.finished());
      zone.durable = durable;
      Damage shown = sight.damageOfZone(number);
      if (zone.mayHaveChanged) {
        zone.failed = zone.damage == Damage.NONE ? shown != Damage.NONE : zone.failed;
        zone.mayHaveChanged = false;
      }
      Damage wanted = zone.damage == Damage.NONE && zone.failed ? Damage.UNWRITABLE : zone.damage;
      Mismatch.unless(shown == wanted, "zone %s has the damage %s, not %s", number, shown, wanted);
    }
  }
}
