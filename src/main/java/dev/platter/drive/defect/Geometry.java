package dev.platter.drive.defect;

import dev.platter.model.Model;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Numbers the physical sectors of a zoned surface, track by track from the outside in, for one
 * block size. The zones have equally many cylinders, and the last goes on into the spare area.
 *
 * @param usedHeads those that have not been depopulated, in ascending order
 * @param zones the bytes on a track of each zone
 * @param sectorSize the bytes in a sector, which is a physical block
 */
public record Geometry(
    int heads,
    List<Integer> usedHeads,
    List<Integer> zones,
    int cylindersPerZone,
    int sectorSize,
    PhysicalBlocks blocks) {
  /** The same cylinders for every block size, so that a physical address keeps its meaning. */
  public static Geometry of(
      Model model, long bytes, int primaryDefects, int blockSize, AdvancedFormat format) {
    int heads = model.mechanics().heads();
    List<Integer> zones = model.mechanics().zones();
    long cylinders = 1;
    for (int size : model.mechanics().blockSizes()) {
      PhysicalBlocks blocks = format.blocksOf(size);
      long perStep =
          heads * zones.stream().mapToLong(trackBytes -> trackBytes / (size * blocks.size())).sum();
      cylinders =
          Math.max(
              cylinders, (blocks.countFor(bytes / size) + primaryDefects + perStep - 1) / perStep);
    }
    PhysicalBlocks blocks = format.blocksOf(blockSize);
    return new Geometry(
        heads,
        IntStream.range(0, heads).boxed().toList(),
        zones,
        (int) cylinders,
        blockSize * blocks.size(),
        blocks);
  }

  /** The same cylinders, with the tracks of the other heads alone. */
  public Geometry without(List<Integer> removed) {
    return new Geometry(
        heads,
        IntStream.range(0, heads).boxed().filter(head -> !removed.contains(head)).toList(),
        zones,
        cylindersPerZone,
        sectorSize,
        blocks);
  }

  /** Counted from the outside in. */
  public long trackOf(PhysicalAddress spot) {
    return (long) spot.cylinder() * usedHeads.size() + usedHeads.indexOf(spot.head());
  }

  public int trackBytes(int cylinder) {
    return zones.get(zoneOf(cylinder));
  }

  public int sectorsPerTrack(int cylinder) {
    return trackBytes(cylinder) / sectorSize;
  }

  /** The sector's number within its track. The gap at the end belongs to the last one. */
  public int sectorOnTrack(PhysicalAddress spot) {
    return Math.min(spot.bytesFromIndex() / sectorSize, sectorsPerTrack(spot.cylinder()) - 1);
  }

  /** All of the sector at a place. */
  public DefectExtent sectorWith(PhysicalAddress spot) {
    int sector = sectorOnTrack(spot);
    int start = sector * sectorSize;
    boolean isLast = sector == sectorsPerTrack(spot.cylinder()) - 1;
    return new DefectExtent(
        spot.cylinder(),
        spot.head(),
        start,
        isLast ? trackBytes(spot.cylinder()) - start : sectorSize);
  }

  /** Cuts a defect into a piece for each sector that it touches. */
  public Stream<DefectExtent> piecesOf(DefectExtent defect) {
    return IntStream.rangeClosed(sectorOnTrack(defect.start()), sectorOnTrack(defect.last()))
        .mapToObj(
            sector ->
                sectorWith(
                        new PhysicalAddress(defect.cylinder(), defect.head(), sector * sectorSize))
                    .within(defect));
  }

  public int userCylinders() {
    return cylindersPerZone * zones.size();
  }

  public long sectorAt(PhysicalAddress spot) {
    int zone = zoneOf(spot.cylinder());
    long before = 0;
    for (int outer = 0; outer < zone; outer++) {
      before += sectorsInZone(outer);
    }
    long track = trackOf(spot) - (long) zone * cylindersPerZone * usedHeads.size();
    return before + track * sectorsPerTrack(spot.cylinder()) + sectorOnTrack(spot);
  }

  public PhysicalAddress spotOf(long sector) {
    int zone = 0;
    long rest = sector;
    while (zone < zones.size() - 1 && rest >= sectorsInZone(zone)) {
      rest -= sectorsInZone(zone++);
    }
    int perTrack = zones.get(zone) / sectorSize;
    long track = rest / perTrack;
    return new PhysicalAddress(
        zone * cylindersPerZone + (int) (track / usedHeads.size()),
        usedHeads.get((int) (track % usedHeads.size())),
        (int) (rest % perTrack) * sectorSize);
  }

  boolean isOnATrack(PhysicalAddress spot) {
    return spot.cylinder() >= 0
        && usedHeads.contains(spot.head())
        && spot.bytesFromIndex() >= 0
        && spot.bytesFromIndex() < trackBytes(spot.cylinder());
  }

  private int zoneOf(int cylinder) {
    return Math.min(cylinder / cylindersPerZone, zones.size() - 1);
  }

  private long sectorsInZone(int zone) {
    return (long) cylindersPerZone * usedHeads.size() * (zones.get(zone) / sectorSize);
  }
}
