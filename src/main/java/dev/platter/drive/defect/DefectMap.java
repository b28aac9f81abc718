package dev.platter.drive.defect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Which physical sector holds each block. Blocks slip past primary defects; a grown defect sends
 * its block to the next spare, in the cylinders after the user area. The logical blocks of a
 * physical one share a sector, and move together. The map is derived from the two lists, so they
 * alone are stored. Any thread may use it.
 */
public final class DefectMap {
  /**
   * A sector that a list names, by its defect's first byte, with the first block that it displaced
   * or else the nearest one.
   */
  public record Defect(PhysicalAddress spot, long lba) {}

  /**
   * Sectors that pass under a head one after the other, by their numbers. Slipped ones are among
   * them.
   */
  public record Run(long first, long last, boolean isSpare) {}

  private final Geometry geometry;
  private final long blocks;
  private final PhysicalBlocks physical;
  private final long physicalCount;

  /** By sector, what each has of the primary defects. */
  private final NavigableMap<Long, DefectExtent> primary = new TreeMap<>();

  private final long[] slipped;

  private final long endOfSpares;
  private final Set<DefectExtent> grownEntries = new LinkedHashSet<>();

  /** The sectors that those touch. */
  private final List<Defect> grown = new ArrayList<>();

  private final Set<Long> retired = new HashSet<>();

  // In these two, a block is the index of a physical one.
  private final NavigableMap<Long, Long> spareOfBlock = new TreeMap<>();
  private final Map<Long, Long> blockInSpare = new HashMap<>();

  private long nextSpare;
  private volatile int sparesLeft;
  private boolean complete = true;

  DefectMap(Geometry geometry, long blocks, int spares, DefectTables tables) {
    this.geometry = geometry;
    this.blocks = blocks;
    physical = geometry.blocks();
    physicalCount = physical.countFor(blocks);
    tables.primary().stream()
        .flatMap(geometry::piecesOf)
        .forEach(
            piece -> primary.merge(geometry.sectorAt(piece.start()), piece, DefectExtent::joined));
    slipped =
        tables.primarySlipped()
            ? primary.keySet().stream().mapToLong(Long::longValue).toArray()
            : new long[0];
    // Defects that were merged into the primary list may have pushed blocks past the user area.
    nextSpare =
        Math.max(
            geometry.sectorAt(new PhysicalAddress(geometry.userCylinders(), 0, 0)),
            geometry.sectorAt(homeOf(blocks - 1)) + 1);
    endOfSpares = nextSpare + spares;
    sparesLeft = spares - (slippedBefore(endOfSpares) - slippedBefore(nextSpare));
    for (DefectExtent defect : tables.grown()) {
      complete &= add(defect);
    }
  }

  public Geometry geometry() {
    return geometry;
  }

  public List<Defect> primary() {
    return primary.entrySet().stream()
        .map(
            sector ->
                new Defect(
                    sector.getValue().start(), physical.firstLbaOf(nearestBlock(sector.getKey()))))
        .toList();
  }

  public int primaryCount() {
    return primary.size();
  }

  public synchronized List<Defect> grown() {
    return List.copyOf(grown);
  }

  public synchronized int grownCount() {
    return grown.size();
  }

  /** The sector after the last spare. */
  long endOfSpares() {
    return endOfSpares;
  }

  public int sparesLeft() {
    return sparesLeft;
  }

  /** How many times a block has gone to a spare. */
  public synchronized int reassignments() {
    return blockInSpare.size();
  }

  /** Whether the drive has such a place, in the user area or the cylinders of spares. */
  public boolean contains(PhysicalAddress spot) {
    return geometry.isOnATrack(spot)
        && spot.cylinder() <= geometry.spotOf(endOfSpares - 1).cylinder();
  }

  /** Where a block lies unless it has been reassigned. */
  public PhysicalAddress homeOf(long lba) {
    return geometry.spotOf(homeSector(physical.indexOf(lba)));
  }

  private long homeSector(long block) {
    // slipped[i] - i blocks lie before defect i, and that never falls as i rises.
    int low = 0;
    for (int high = slipped.length; low < high; ) {
      int middle = (low + high) >>> 1;
      if (slipped[middle] - middle <= block) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return block + low;
  }

  /** Whether every grown defect that displaced a block found a spare. */
  public boolean isComplete() {
    return complete;
  }

  synchronized List<DefectExtent> grownEntries() {
    return List.copyOf(grownEntries);
  }

  boolean hasBlock(long lba) {
    return lba >= 0 && lba < blocks;
  }

  /** Where a block lies now. */
  public synchronized PhysicalAddress spotOf(long lba) {
    Long spare = spareOfBlock.get(physical.indexOf(lba));
    return spare == null ? homeOf(lba) : geometry.spotOf(spare);
  }

  /** Where the blocks of a range lie, in their order. */
  public synchronized List<Run> runsOf(long lba, long end) {
    List<Run> runs = new ArrayList<>();
    long next = physical.indexOf(lba);
    long last = physical.indexOf(end - 1);
    for (Map.Entry<Long, Long> moved : spareOfBlock.subMap(next, true, last, true).entrySet()) {
      if (moved.getKey() > next) {
        runs.add(new Run(homeSector(next), homeSector(moved.getKey() - 1), false));
      }
      runs.add(new Run(moved.getValue(), moved.getValue(), true));
      next = moved.getKey() + 1;
    }
    if (next <= last) {
      runs.add(new Run(homeSector(next), homeSector(last), false));
    }
    return runs;
  }

  /** The first of the blocks in the sector at a place. */
  public synchronized @Nullable Long blockAt(PhysicalAddress spot) {
    Long block = blockIn(geometry.sectorAt(spot));
    return block == null ? null : physical.firstLbaOf(block);
  }

  /** A block and those that share its sector, in ascending order. */
  public LongStream blocksWith(long lba) {
    return LongStream.range(physical.startOf(lba), Math.min(blocks, physical.endOf(lba)));
  }

  public boolean isPrimary(PhysicalAddress spot) {
    return primaryIn(spot) != null;
  }

  /** What the sector at a place has of the primary defects. */
  @Nullable DefectExtent primaryIn(PhysicalAddress spot) {
    return primary.get(geometry.sectorAt(spot));
  }

  public synchronized boolean isRetired(PhysicalAddress spot) {
    return retired.contains(geometry.sectorAt(spot));
  }

  /** The spare that is taken after this one, or the next one for null. There must be one left. */
  public synchronized PhysicalAddress spareAfter(@Nullable PhysicalAddress spare) {
    return geometry.spotOf(usableFrom(spare == null ? nextSpare : geometry.sectorAt(spare) + 1));
  }

  /**
   * Lists a defect, and moves the blocks that lie on it. If the spares run out it returns false,
   * and lists only the sectors before that.
   */
  public synchronized boolean add(DefectExtent defect) {
    DefectExtent done = null;
    boolean fits = true;
    for (Iterator<DefectExtent> pieces = geometry.piecesOf(defect).iterator();
        fits && pieces.hasNext(); ) {
      DefectExtent piece = pieces.next();
      fits = retire(piece.start());
      done = !fits ? done : done == null ? piece : done.joined(piece);
    }
    if (done != null) {
      grownEntries.add(fits ? defect : done);
    }
    return fits;
  }

  /** Moves the block at a place; false, changing nothing, without a spare. */
  private synchronized boolean retire(PhysicalAddress spot) {
    long sector = geometry.sectorAt(spot);
    long block = blockInSpare.getOrDefault(sector, nearestBlock(sector));
    if (blockIn(sector) != null) {
      if (sparesLeft == 0) {
        return false;
      }
      nextSpare = usableFrom(nextSpare);
      spareOfBlock.put(block, nextSpare);
      blockInSpare.put(nextSpare++, block);
      sparesLeft--;
    } else if (sector >= nextSpare && sector < endOfSpares && isUsable(sector)) {
      sparesLeft--;
    }
    if (retired.add(sector)) {
      grown.add(new Defect(spot, physical.firstLbaOf(block)));
    }
    return true;
  }

  private long usableFrom(long sector) {
    long usable = sector;
    while (!isUsable(usable)) {
      usable++;
    }
    return usable;
  }

  private boolean isUsable(long sector) {
    return !retired.contains(sector) && !isSlipped(sector);
  }

  private @Nullable Long blockIn(long sector) {
    if (!isUsable(sector)) {
      return null;
    }
    long home = sector - slippedBefore(sector);
    return home < physicalCount ? Long.valueOf(home) : blockInSpare.get(sector);
  }

  private boolean isSlipped(long sector) {
    return Arrays.binarySearch(slipped, sector) >= 0;
  }

  private int slippedBefore(long sector) {
    int found = Arrays.binarySearch(slipped, sector);
    return found >= 0 ? found : -found - 1;
  }

  private long nearestBlock(long sector) {
    return Math.min(sector - slippedBefore(sector), physicalCount - 1);
  }
}
