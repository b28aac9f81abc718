package dev.platter.drive.zone;

import dev.platter.drive.DriveException;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.MediumWatcher;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.store.StateStore;
import dev.platter.drive.surface.Surface;
import java.io.IOException;
import java.util.BitSet;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The rules and the state machine of host-managed zones (ZBC-2). The caller has checked that the
 * blocks exist. It holds this object's monitor from {@link #admitWrite} until it has written, and
 * runs an action with no transfer beside it.
 */
public final class Zones {
  /** The zone management commands. */
  public enum Action {
    CLOSE,
    FINISH,
    OPEN,
    RESET
  }

  private final StateStore store;
  private final Medium medium;
  private final Surface surface;
  private final WritePointers pointers;
  private final OpenZones open;
  private final ZoneMap map;

  public Zones(StateStore store, Medium medium, Surface surface, WritePointers pointers) {
    this.store = store;
    this.medium = medium;
    this.surface = surface;
    this.pointers = pointers;
    open =
        new OpenZones(
            pointers.layout().countIn(store.state().bytes()), pointers.layout().maxOpen());
    map = new ZoneMap(store, pointers, open);
  }

  public ZoneMap map() {
    return map;
  }

  public @Nullable ZoneRefusal admitRead(long lba, long blocks) {
    long end = lba + blocks;
    Zone.Type type = map.typeAt(lba);
    boolean restricted = !store.model().mechanics().zoning().unrestrictedReads();
    if (type == Zone.Type.GAP && restricted) {
      return ZoneRefusal.GAP;
    }
    for (long at = lba; at < end; at = map.endOfZoneAt(at)) {
      if (map.typeAt(at) != type || (at > lba && restricted && type == Zone.Type.SEQUENTIAL)) {
        return ZoneRefusal.READ_BOUNDARY;
      }
      if (type != Zone.Type.GAP && map.conditionOf(map.numberOf(at)) == Zone.Condition.OFFLINE) {
        return ZoneRefusal.OFFLINE;
      }
    }
    int zone = map.numberOf(lba);
    return restricted
            && type == Zone.Type.SEQUENTIAL
            && end > map.pointerOf(zone)
            && !pointers.isFinished(zone)
        ? ZoneRefusal.READ_PAST_POINTER
        : null;
  }

  /** Opens the zone if the write is allowed. */
  public @Nullable ZoneRefusal admitWrite(long lba, long blocks) {
    long end = lba + blocks;
    Zone.Type type = map.typeAt(lba);
    if (type == Zone.Type.GAP) {
      return ZoneRefusal.GAP;
    }
    for (long at = lba; at < end; at = map.endOfZoneAt(at)) {
      if (at > lba && map.typeAt(at) != Zone.Type.CONVENTIONAL) {
        return ZoneRefusal.WRITE_BOUNDARY;
      }
      ZoneRefusal damage = damageOf(map.conditionOf(map.numberOf(at)));
      if (damage != null) {
        return damage;
      }
    }
    if (type == Zone.Type.CONVENTIONAL || blocks == 0) {
      return null;
    }
    int zone = map.numberOf(lba);
    Zone.Condition condition = map.conditionOf(zone);
    if (condition == Zone.Condition.FULL) {
      return ZoneRefusal.FULL;
    }
    if (lba != map.pointerOf(zone)
        || store.defects().map().geometry().blocks().startOf(end) != end) {
      return ZoneRefusal.UNALIGNED_WRITE;
    }
    if (!condition.isOpen()) {
      if (!makeRoom(1)) {
        return ZoneRefusal.TOO_MANY_OPEN;
      }
      open.open(zone, Zone.Condition.IMPLICITLY_OPENED);
    }
    return null;
  }

  /**
   * Acts on some sequential zones, the first of which starts at a block: on all of them, or on
   * none.
   */
  public @Nullable ZoneRefusal act(Action action, long lba, int count) throws DriveException {
    Zone first = map.at(lba);
    if (first.type() == Zone.Type.GAP) {
      return ZoneRefusal.GAP;
    }
    int end = first.number() + count;
    if (first.type() != Zone.Type.SEQUENTIAL || first.start() != lba || end > count()) {
      return ZoneRefusal.NO_WRITE_POINTER;
    }
    BitSet zones = new BitSet();
    zones.set(first.number(), end);
    for (int zone = first.number(); zone < end; zone++) {
      ZoneRefusal damage = damageOf(map.conditionOf(zone));
      if (damage != null) {
        return damage;
      }
    }
    // A zone is opened on its way to being finished.
    if (action == Action.FINISH && !those(zones, Zones::needsOpening).isEmpty() && !makeRoom(1)) {
      return ZoneRefusal.TOO_MANY_OPEN;
    }
    return perform(action, zones);
  }

  /** As with the ALL bit, which picks the zones by their condition. */
  public @Nullable ZoneRefusal actOnAll(Action action) throws DriveException {
    Predicate<Zone.Condition> picks =
        switch (action) {
          case CLOSE -> Zone.Condition::isOpen;
          case FINISH -> condition -> condition.isOpen() || condition == Zone.Condition.CLOSED;
          case OPEN -> condition -> condition == Zone.Condition.CLOSED;
          case RESET ->
              condition ->
                  condition.isOpen()
                      || condition == Zone.Condition.CLOSED
                      || condition == Zone.Condition.FULL;
        };
    BitSet all = new BitSet();
    all.set(0, count());
    return perform(action, those(all, picks));
  }

  /** As at power-on. No transfer may be running. */
  public void closeAll() {
    open.closeAll();
  }

  /** The zones are given by their numbers, as there may be a million. */
  private @Nullable ZoneRefusal perform(Action action, BitSet zones) throws DriveException {
    if (action == Action.OPEN) {
      return openExplicitly(those(zones, condition -> condition != Zone.Condition.FULL));
    }
    try {
      if (action == Action.FINISH) {
        finish(zones);
      } else if (action == Action.RESET) {
        reset(those(zones, condition -> condition != Zone.Condition.EMPTY));
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    zones.stream().forEach(open::close);
    return null;
  }

  private @Nullable ZoneRefusal openExplicitly(BitSet zones) {
    // Those that are open already must not be closed to make room for the others.
    int wanted = those(zones, condition -> !condition.isOpen()).cardinality();
    BitSet implicit = those(zones, condition -> condition == Zone.Condition.IMPLICITLY_OPENED);
    implicit.stream().forEach(zone -> open.open(zone, Zone.Condition.EXPLICITLY_OPENED));
    if (!makeRoom(wanted)) {
      implicit.stream().forEach(zone -> open.open(zone, Zone.Condition.IMPLICITLY_OPENED));
      return ZoneRefusal.TOO_MANY_OPEN;
    }
    zones.stream().forEach(zone -> open.open(zone, Zone.Condition.EXPLICITLY_OPENED));
    return null;
  }

  private void finish(BitSet zones) throws IOException, DriveException {
    forEachRun(zones, (lba, end) -> surface.writeBack(lba, end - lba));
    for (int zone = zones.nextSetBit(0); zone >= 0; zone = zones.nextSetBit(zone + 1)) {
      pointers.finish(zone);
    }
    tellWatcher(zones, watcher -> watcher::zoneFinished);
    medium.sync();
  }

  private void reset(BitSet zones) throws IOException {
    // First, so that no power cut can take a pointer to a block that the cache once had.
    forEachRun(zones, (lba, end) -> surface.writeBack(lba, end - lba));
    pointers.reset(zones);
    tellWatcher(zones, watcher -> watcher::zoneReset);
    forEachRun(
        zones,
        (lba, end) -> medium.image().zero(lba * medium.blockSize(), end * medium.blockSize()));
  }

  private void tellWatcher(BitSet zones, Function<MediumWatcher, BiConsumer<Long, Long>> news) {
    medium.tellWatcher(
        watcher ->
            zones.stream()
                .forEach(
                    zone ->
                        news.apply(watcher)
                            .accept(map.startOf(zone), map.endOf(zone) - map.startOf(zone))));
  }

  private interface RunAction {
    void on(long lba, long end) throws IOException;
  }

  /** For the blocks of each run of zones that follow each other. */
  private void forEachRun(BitSet zones, RunAction action) throws IOException {
    for (int zone = zones.nextSetBit(0);
        zone >= 0;
        zone = zones.nextSetBit(zones.nextClearBit(zone))) {
      action.on(map.startOf(zone), map.endOf(zones.nextClearBit(zone) - 1));
    }
  }

  private BitSet those(BitSet zones, Predicate<Zone.Condition> picks) {
    BitSet picked = new BitSet();
    zones.stream().filter(zone -> picks.test(map.conditionOf(zone))).forEach(picked::set);
    return picked;
  }

  private int count() {
    return map.layout().countIn(store.state().capacity().bytes());
  }

  private boolean makeRoom(int wanted) {
    return open.makeRoom(wanted, zone -> map.conditionOf(zone).isOpen());
  }

  private static boolean needsOpening(Zone.Condition condition) {
    return condition == Zone.Condition.EMPTY || condition == Zone.Condition.CLOSED;
  }

  private static @Nullable ZoneRefusal damageOf(Zone.Condition condition) {
    return condition == Zone.Condition.OFFLINE
        ? ZoneRefusal.OFFLINE
        : condition == Zone.Condition.READ_ONLY ? ZoneRefusal.READ_ONLY : null;
  }
}
