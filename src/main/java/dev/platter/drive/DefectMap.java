package dev.platter.drive;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Which physical sector holds each block. Blocks slip past primary defects; a grown defect sends
 * its block to the next spare, in the cylinders after the user area. The map is derived from the
 * two lists, so they alone are stored.
 */
public final class DefectMap {
  /** A list entry, with the block that it displaced or else the nearest one. */
  public record Defect(Spot spot, long lba) {}

  private final Geometry geometry;
  private final long blocks;
  private final List<Spot> primary;
  private final long[] primarySectors;
  private final long[] slipped;
  private final long firstSpare;
  private final long endOfSpares;
  private final List<Defect> grown = new ArrayList<>();
  private final Set<Long> retired = new HashSet<>();
  private final Map<Long, Long> spareOfBlock = new HashMap<>();
  private final Map<Long, Long> blockInSpare = new HashMap<>();
  private final Map<Long, Flaw.Kind> flaws = new HashMap<>();
  private long nextSpare;
  private boolean complete = true;

  DefectMap(Model model, DriveState state) {
    geometry = state.geometry(model);
    blocks = state.maxBlocks(geometry.blockSize());
    primary = state.primary();
    primarySectors = primary.stream().mapToLong(geometry::sectorAt).sorted().distinct().toArray();
    slipped = state.primarySlipped() ? primarySectors : new long[0];
    for (Flaw flaw : state.flaws()) {
      flaws.merge(
          geometry.sectorAt(flaw.spot()), flaw.kind(), (a, b) -> a.compareTo(b) > 0 ? a : b);
    }
    Arrays.stream(primarySectors).forEach(sector -> flaws.put(sector, Flaw.Kind.UNREADABLE));
    // Defects that were merged into the primary list may have pushed blocks past the user area.
    firstSpare =
        Math.max(
            geometry.sectorAt(new Spot(geometry.userCylinders(), 0, 0)),
            geometry.sectorAt(homeOf(blocks - 1)) + 1);
    endOfSpares = firstSpare + state.spares();
    nextSpare = firstSpare;
    for (Spot spot : state.grown()) {
      complete &= retire(spot);
    }
  }

  public Geometry geometry() {
    return geometry;
  }

  public List<Defect> primary() {
    return primary.stream()
        .map(spot -> new Defect(spot, nearestBlock(geometry.sectorAt(spot))))
        .toList();
  }

  public List<Defect> grown() {
    return List.copyOf(grown);
  }

  public int sparesLeft() {
    long spoiled =
        LongStream.concat(retired.stream().mapToLong(Long::longValue), Arrays.stream(slipped))
            .filter(sector -> sector >= nextSpare && sector < endOfSpares)
            .count();
    return (int) (endOfSpares - nextSpare - spoiled);
  }

  /** How many times a block has gone to a spare. */
  public int reassignments() {
    return blockInSpare.size();
  }

  /** Whether the drive has such a place, in the user area or the cylinders of spares. */
  public boolean contains(Spot spot) {
    return geometry.isOnATrack(spot)
        && spot.cylinder() <= geometry.spotOf(endOfSpares - 1).cylinder();
  }

  /** Where a block lies unless it has been reassigned. */
  public Spot homeOf(long lba) {
    // slipped[i] - i blocks lie before defect i, and that never falls as i rises.
    int low = 0;
    for (int high = slipped.length; low < high; ) {
      int middle = (low + high) >>> 1;
      if (slipped[middle] - middle <= lba) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return geometry.spotOf(lba + low);
  }

  /** Whether every grown defect that displaced a block found a spare. */
  boolean isComplete() {
    return complete;
  }

  List<Spot> grownSpots() {
    return grown.stream().map(Defect::spot).toList();
  }

  /** Retires the sector that holds a block now; false, changing nothing, without a spare. */
  boolean reassign(long lba) {
    return retire(spotOf(lba));
  }

  /** Where a block lies now. */
  Spot spotOf(long lba) {
    Long spare = spareOfBlock.get(lba);
    return spare == null ? homeOf(lba) : geometry.spotOf(spare);
  }

  @Nullable Long blockAt(Spot spot) {
    return blockIn(geometry.sectorAt(spot));
  }

  boolean isPrimary(Spot spot) {
    return Arrays.binarySearch(primarySectors, geometry.sectorAt(spot)) >= 0;
  }

  boolean isRetired(Spot spot) {
    return retired.contains(geometry.sectorAt(spot));
  }

  Flaw.@Nullable Kind flawUnder(long lba) {
    return flaws.get(geometry.sectorAt(spotOf(lba)));
  }

  /** The blocks that lie on a flaw, in ascending order. */
  List<Long> flawedBlocks() {
    return flaws.keySet().stream().map(this::blockIn).filter(Objects::nonNull).sorted().toList();
  }

  /** Lists a spot unless its sector is listed already; false if that takes a missing spare. */
  boolean add(Spot spot) {
    long sector = geometry.sectorAt(spot);
    return retired.contains(sector) || isSlipped(sector) || retire(spot);
  }

  private boolean retire(Spot spot) {
    long sector = geometry.sectorAt(spot);
    long lba = blockInSpare.getOrDefault(sector, nearestBlock(sector));
    if (blockIn(sector) != null) {
      while (nextSpare < endOfSpares && (retired.contains(nextSpare) || isSlipped(nextSpare))) {
        nextSpare++;
      }
      if (nextSpare == endOfSpares) {
        return false;
      }
      spareOfBlock.put(lba, nextSpare);
      blockInSpare.put(nextSpare++, lba);
    }
    retired.add(sector);
    grown.add(new Defect(spot, lba));
    return true;
  }

  private @Nullable Long blockIn(long sector) {
    if (retired.contains(sector) || isSlipped(sector)) {
      return null;
    }
    long home = sector - slippedBefore(sector);
    return home < blocks ? Long.valueOf(home) : blockInSpare.get(sector);
  }

  private boolean isSlipped(long sector) {
    return Arrays.binarySearch(slipped, sector) >= 0;
  }

  private int slippedBefore(long sector) {
    int found = Arrays.binarySearch(slipped, sector);
    return found >= 0 ? found : -found - 1;
  }

  private long nearestBlock(long sector) {
    return Math.min(sector - slippedBefore(sector), blocks - 1);
  }
}
