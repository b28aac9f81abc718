package dev.platter.crash.state;

import dev.platter.crash.record.Entry;
import dev.platter.crash.record.Entry.Kind;
import dev.platter.drive.defect.PhysicalBlocks;
import org.jspecify.annotations.Nullable;

/**
 * A write, an unmap or a zone action of a record. It consists of units, each of which a power cut
 * keeps or loses whole. Only a plain write has more than one.
 */
public final class Change {
  static final int NEVER = Integer.MAX_VALUE;

  /** Leaves room for the disk's number above an LBA. */
  private static final int LBA_BITS = 54;

  /** Its place among the changes, from 0. */
  public final int index;

  /** The number of its entry. */
  public final int time;

  public final Kind kind;
  public final int disk;
  public final long lba;
  public final long blocks;

  /** The address of its sequential zone; negative outside one. */
  final long zone;

  final long positionOfData;

  /** The entries that have ended its command and made it durable. */
  int completedAt = NEVER;

  int durableAt = NEVER;

  /** As {@link Digest#runningSums}; empty unless it has data. */
  long[] sums = {};

  /** Of its units; null if it is one. */
  private final @Nullable PhysicalBlocks grid;

  Change(
      int index,
      int time,
      Entry entry,
      long zoneStart,
      @Nullable PhysicalBlocks grid,
      long positionOfData) {
    this.index = index;
    this.time = time;
    this.grid = grid;
    this.positionOfData = positionOfData;
    kind = entry.kind();
    disk = entry.disk();
    lba = entry.lba();
    blocks = entry.blocks();
    zone = zoneStart < 0 ? -1 : address(disk, zoneStart);
  }

  /** A number for a block that is its own among all disks. */
  static long address(int disk, long lba) {
    return (long) disk << LBA_BITS | lba;
  }

  static int diskOf(long address) {
    return (int) (address >> LBA_BITS);
  }

  static long lbaOf(long address) {
    return address & ((1L << LBA_BITS) - 1);
  }

  /** Whether a cut before some entry can lose it. */
  public boolean isPendingAt(int cut) {
    return time < cut && cut <= durableAt;
  }

  public int units() {
    return unitAt(end() - 1) + 1;
  }

  boolean hasData() {
    return kind == Kind.WRITE || kind == Kind.ATOMIC_WRITE;
  }

  long start() {
    return address(disk, lba);
  }

  /** Finishing a zone changes no block. */
  long end() {
    return start() + (kind == Kind.ZONE_FINISH ? 0 : blocks);
  }

  int unitAt(long address) {
    return grid == null ? 0 : (int) (grid.countFor(lbaOf(address) + 1) - grid.countFor(lba + 1));
  }

  /** For the unit after the last, its end. */
  public long startOfUnit(int unit) {
    if (grid == null || unit == 0 || unit >= units()) {
      return unit == 0 ? start() : end();
    }
    return address(disk, grid.endOf(lba)) + ((long) (unit - 1) << grid.exponent());
  }

  /** The hash of what it puts in some of its blocks. */
  long hashOf(long from, long to) {
    return hasData() ? sums[(int) (to - start())] - sums[(int) (from - start())] : 0;
  }
}
