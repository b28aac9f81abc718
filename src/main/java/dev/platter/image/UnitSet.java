package dev.platter.image;

import java.util.BitSet;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A set of equal parts of an image, such as chunks or pages. It takes memory only for the groups
 * that have some.
 */
final class UnitSet {
  private static final int GROUP_UNITS = 1 << 14;

  /** Stands for every group that is complete, so that a format of the whole drive costs little. */
  private static final BitSet FULL = new BitSet();

  static {
    FULL.set(0, GROUP_UNITS);
  }

  private final NavigableMap<Long, BitSet> groups = new TreeMap<>();
  private final int shift;

  /** A unit has a power of two of bytes. */
  UnitSet(int unitBytes) {
    shift = Integer.numberOfTrailingZeros(unitBytes);
  }

  synchronized boolean has(long position) {
    long unit = position >> shift;
    BitSet group = groups.get(unit / GROUP_UNITS);
    return group != null && group.get((int) (unit % GROUP_UNITS));
  }

  /** Adds every unit that the bytes from {@code start} up to {@code end} touch. */
  synchronized void add(long start, long end) {
    if (start == end) {
      return;
    }
    long endUnit = (end + (1L << shift) - 1) >> shift;
    for (long unit = start >> shift; unit < endUnit; unit += GROUP_UNITS - unit % GROUP_UNITS) {
      long number = unit / GROUP_UNITS;
      BitSet group = groups.computeIfAbsent(number, key -> new BitSet());
      if (!group.equals(FULL)) {
        group.set(
            (int) (unit % GROUP_UNITS),
            (int) Math.min(GROUP_UNITS, endUnit - number * GROUP_UNITS));
        if (group.equals(FULL)) {
          groups.put(number, FULL);
        }
      }
    }
  }

  /** A later position, up to which the units are all held or all not; it may lie past the image. */
  synchronized long endOfRun(long position) {
    long unit = position >> shift;
    long number = unit / GROUP_UNITS;
    BitSet group = groups.get(number);
    if (group == null) {
      Long next = groups.higherKey(number);
      return next == null ? Long.MAX_VALUE : (next * GROUP_UNITS) << shift;
    }
    int index = (int) (unit % GROUP_UNITS);
    int change = group.get(index) ? group.nextClearBit(index) : group.nextSetBit(index);
    return (number * GROUP_UNITS + (change < 0 ? GROUP_UNITS : change)) << shift;
  }
}
