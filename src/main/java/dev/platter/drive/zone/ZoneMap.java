package dev.platter.drive.zone;

import dev.platter.drive.defect.Flaw;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.drive.store.StateStore;
import java.util.Objects;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Which zone a block lies in, and its condition. Only {@link #at} and {@link #from} allocate. */
public final class ZoneMap {
  private final StateStore store;
  private final ZoneLayout layout;
  private final WritePointers pointers;
  private final OpenZones open;

  ZoneMap(StateStore store, WritePointers pointers, OpenZones open) {
    this.store = store;
    this.pointers = pointers;
    this.open = open;
    layout = pointers.layout();
  }

  public ZoneLayout layout() {
    return layout;
  }

  public Zone at(long lba) {
    int number = numberOf(lba);
    Zone.Type type = typeAt(lba);
    long start = type == Zone.Type.GAP ? endOf(number) : startOf(number);
    return new Zone(
        number,
        type,
        type == Zone.Type.GAP ? Zone.Condition.NOT_WRITE_POINTER : conditionOf(number),
        start,
        endOfZoneAt(lba) - start,
        type == Zone.Type.SEQUENTIAL ? pointerOf(number) - start : 0);
  }

  /** The zone that has a block, and all after it. It is lazy. */
  public Stream<Zone> from(long lba) {
    return LongStream.iterate(lba, next -> next < capacity().blocks(), this::endOfZoneAt)
        .mapToObj(this::at);
  }

  /** The blocks from the start of one zone to the next that is not a gap. */
  public long stride() {
    return blocksIn(layout.zoneBytes());
  }

  public Zone.Type typeAt(long lba) {
    int number = numberOf(lba);
    return number < layout.conventional()
        ? Zone.Type.CONVENTIONAL
        : lba < endOf(number) ? Zone.Type.SEQUENTIAL : Zone.Type.GAP;
  }

  int numberOf(long lba) {
    return layout.numberAt(lba * capacity().blockSize());
  }

  long startOf(int zone) {
    return zone * stride();
  }

  /** Before its gap. */
  long endOf(int zone) {
    return Math.min(
        capacity().blocks(),
        startOf(zone + 1) - (zone < layout.conventional() ? 0 : blocksIn(layout.gapBytes())));
  }

  long endOfZoneAt(long lba) {
    int number = numberOf(lba);
    return lba < endOf(number) ? endOf(number) : Math.min(capacity().blocks(), startOf(number + 1));
  }

  long pointerOf(int zone) {
    return startOf(zone) + blocksIn(pointers.written(zone));
  }

  Zone.Condition conditionOf(int zone) {
    Flaw.Kind damage = Objects.requireNonNull(store.state().zones()).damageOf(zone);
    if (damage != null) {
      return damage == Flaw.Kind.UNREADABLE ? Zone.Condition.OFFLINE : Zone.Condition.READ_ONLY;
    }
    if (zone < layout.conventional()) {
      return Zone.Condition.NOT_WRITE_POINTER;
    }
    if (pointers.isFinished(zone) || pointerOf(zone) >= endOf(zone)) {
      return Zone.Condition.FULL;
    }
    Zone.Condition opened = open.conditionOf(zone);
    return opened != null
        ? opened
        : pointers.written(zone) == 0 ? Zone.Condition.EMPTY : Zone.Condition.CLOSED;
  }

  private long blocksIn(long bytes) {
    return bytes >> Integer.numberOfTrailingZeros(capacity().blockSize());
  }

  private Capacity capacity() {
    return store.state().capacity();
  }
}
