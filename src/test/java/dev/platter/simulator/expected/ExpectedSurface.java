package dev.platter.simulator.expected;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The flaws and the defect lists, as places that never move. It lets the drive choose the sector of
 * each block, and checks that choice (SBC-4, 4.13.1).
 */
public final class ExpectedSurface {
  public final Map<Integer, Damage> heads = new TreeMap<>();
  public final Set<Integer> removedHeads = new TreeSet<>();

  /** By the start of each, which is one byte long. */
  private final NavigableMap<Long, Damage> flaws = new TreeMap<>();

  private final List<Extent> primary = new ArrayList<>();
  private final List<Extent> grown = new ArrayList<>();
  private boolean avoidsPrimary = true;
  private List<Extent> sectors = List.of();
  private List<Extent> grownSectors = List.of();
  private int sparesLeft;

  // What the next look may find.
  private final BitSet mayMove = new BitSet();
  private final BitSet mustMove = new BitSet();

  /** These must lie on sectors without such damage or worse, unless the spares have run out. */
  private final Map<Integer, Damage> mustBeFreeOf = new TreeMap<>();

  private boolean laidOutAnew;
  private boolean findsFlaws;
  private boolean mayDropEntries;

  ExpectedSurface copy() {
    ExpectedSurface copy = new ExpectedSurface();
    copy.heads.putAll(heads);
    copy.removedHeads.addAll(removedHeads);
    copy.flaws.putAll(flaws);
    copy.primary.addAll(primary);
    copy.grown.addAll(grown);
    copy.avoidsPrimary = avoidsPrimary;
    copy.sectors = sectors;
    copy.grownSectors = grownSectors;
    copy.sparesLeft = sparesLeft;
    copy.mayMove.or(mayMove);
    return copy;
  }

  /** Takes over the places of a drive that is new, or has been resized. */
  void learn(Sight sight) {
    flaws.clear();
    sight.flaws().forEach((place, damage) -> flaws.put(place.from(), damage));
    primary.clear();
    primary.addAll(sight.entries(true));
    grown.clear();
    grown.addAll(sight.entries(false));
    sectors = sight.sectors();
    laidOutAnew = true;
  }

  public Extent sectorOf(int lba) {
    return sectors.get(lba);
  }

  public List<Extent> grownSectors() {
    return grownSectors;
  }

  public int sparesLeft() {
    return sparesLeft;
  }

  /** Whether a place may share a sector with a primary defect, under some block size. */
  public boolean isNearPrimary(Extent place) {
    return primary.stream().anyMatch(new Extent(place.from() - 4224, place.to() + 4224)::overlaps);
  }

  public Damage flawUnder(int lba) {
    return flawIn(sectorOf(lba));
  }

  public Damage headOver(int lba) {
    return heads.getOrDefault(sectorOf(lba).head(), Damage.NONE);
  }

  public boolean hasAFailedHead() {
    return heads.entrySet().stream()
        .anyMatch(head -> head.getValue().needsASpare() && !removedHeads.contains(head.getKey()));
  }

  /** In place of all that the sector of a block has. */
  public void setFlaw(int lba, Damage damage) {
    Extent sector = sectorOf(lba);
    flaws.subMap(sector.from(), sector.to()).clear();
    if (damage != Damage.NONE) {
      flaws.put(sector.from(), damage);
    }
  }

  /** The first block that lies on a flaw, from this one on; else this one. */
  public int nextFlawed(int lba, int end) {
    return IntStream.range(lba, end)
        .filter(each -> flawUnder(each) != Damage.NONE)
        .findFirst()
        .orElse(lba);
  }

  public void mayMove(int lba) {
    mayMove.set(lba);
  }

  public void mustMove(int lba) {
    mayMove.set(lba);
    mustMove.set(lba);
  }

  /** It leaves a sector with such damage or worse, if there is a spare. */
  public void mustLeave(int lba, Damage damage) {
    mayMove.set(lba);
    mustBeFreeOf.put(lba, damage);
  }

  /** What a format does with the lists. */
  public record Lists(
      List<Extent> added, boolean discardsGrown, boolean ignoresPrimary, boolean certifies) {}

  void format(Lists lists) {
    if (lists.discardsGrown) {
      grown.clear();
    }
    grown.addAll(lists.added);
    avoidsPrimary = !lists.ignoresPrimary;
    findsFlaws = lists.certifies;
    laidOutAnew = true;
  }

  /** An erase writes every sector, and so reallocates as a write does. */
  public void rewrite(boolean merges, int blocks) {
    if (merges) {
      primary.addAll(grown);
      grown.clear();
    }
    findsFlaws = true;
    IntStream.range(0, blocks).forEach(lba -> mustLeave(lba, Damage.UNWRITABLE));
  }

  void changeHeads(Set<Integer> removed) {
    removedHeads.clear();
    removedHeads.addAll(removed);
    laidOutAnew = true;
    mayDropEntries = true;
  }

  /** The most spares that a format can need with sectors of this size. */
  public long mostSparesFor(Lists lists, int sectorBytes) {
    Stream<Extent> found =
        lists.certifies
            ? flaws.keySet().stream().map(at -> new Extent(at, at + 1))
            : Stream.empty();
    // A primary defect may lie among the spares.
    return Stream.of(
            lists.added.stream(),
            lists.discardsGrown ? Stream.<Extent>empty() : grown.stream(),
            found,
            primary.stream())
        .flatMap(extents -> extents)
        .flatMapToLong(
            extent ->
                LongStream.rangeClosed(
                        extent.offset() / sectorBytes,
                        (extent.offset() + extent.to() - extent.from() - 1) / sectorBytes)
                    .map(sector -> extent.wholeTrack().from() + sector))
        .distinct()
        .count();
  }

  /** The function gives the first block of the physical one that has a block. */
  void settle(Sight sight, IntUnaryOperator firstOfSector) {
    List<Extent> nowSectors = sight.sectors();
    List<Extent> nowGrown = sight.grownSectors();
    int nowSpares = sight.sparesLeft();
    boolean changed = laidOutAnew || !nowSectors.equals(sectors) || !nowGrown.equals(grownSectors);
    if (!laidOutAnew) {
      if (changed || !mustMove.isEmpty()) {
        followMoves(nowSectors, firstOfSector);
      }
      Mismatch.unless(
          sparesLeft - nowSpares == nowGrown.size() - grownSectors.size(),
          "the spares went from %s to %s, but the grown list from %s to %s",
          sparesLeft,
          nowSpares,
          grownSectors.size(),
          nowGrown.size());
    }
    sectors = nowSectors;
    grownSectors = nowGrown;
    sparesLeft = nowSpares;
    if (changed) {
      checkGrownList();
      checkPlaces(firstOfSector);
    }
    mustBeFreeOf.forEach(
        (lba, damage) ->
            Mismatch.unless(
                sparesLeft == 0 || flawUnder(lba).compareTo(damage) < 0,
                "block %s still lies on a sector that is %s",
                lba,
                flawUnder(lba)));
    mayMove.clear();
    mustMove.clear();
    mustBeFreeOf.clear();
    laidOutAnew = false;
    findsFlaws = false;
    mayDropEntries = false;
  }

  private void followMoves(List<Extent> now, IntUnaryOperator firstOfSector) {
    Mismatch.unless(
        now.size() == sectors.size(),
        "the surface has %s blocks, not %s",
        now.size(),
        sectors.size());
    mayMove.stream().boxed().toList().forEach(lba -> mayMove.set(firstOfSector.applyAsInt(lba)));
    for (int lba = 0; lba < now.size(); lba++) {
      boolean moved = !now.get(lba).equals(sectors.get(lba));
      Mismatch.unless(moved || !mustMove.get(lba), "block %s has not moved to a spare", lba);
      if (moved && firstOfSector.applyAsInt(lba) == lba) {
        Mismatch.unless(mayMove.get(lba), "block %s has moved for no reason", lba);
        grown.add(defectIn(sectors.get(lba)));
        // It may have passed over spares that have flaws.
        findsFlaws = true;
      }
    }
  }

  private void checkGrownList() {
    NavigableMap<Long, Extent> listed = index(grownSectors);
    Mismatch.unless(listed.size() == grownSectors.size(), "the grown list names a sector twice");
    Set<Extent> explained = new HashSet<>();
    for (Extent defect : List.copyOf(grown)) {
      List<Extent> named = overlapping(listed, defect);
      explained.addAll(named);
      if (mayDropEntries && sparesLeft == 0 && !removedHeads.contains(defect.head())) {
        grown.remove(defect);
        named.forEach(
            sector ->
                grown.add(
                    new Extent(
                        Math.max(sector.from(), defect.from()),
                        Math.min(sector.to(), defect.to()))));
      } else {
        Mismatch.unless(
            !named.isEmpty() || removedHeads.contains(defect.head()),
            "the grown list lacks %s",
            defect);
      }
    }
    for (Extent sector : grownSectors) {
      if (!explained.contains(sector)) {
        Mismatch.unless(
            findsFlaws && flawIn(sector) != Damage.NONE,
            "the grown list names %s for no reason",
            sector);
        grown.add(defectIn(sector));
      }
    }
  }

  private void checkPlaces(IntUnaryOperator firstOfSector) {
    NavigableMap<Long, Extent> used = index(sectors);
    int physicalBlocks = 0;
    for (int lba = 0; lba < sectors.size(); lba++) {
      int first = firstOfSector.applyAsInt(lba);
      physicalBlocks += first == lba ? 1 : 0;
      Mismatch.unless(
          sectorOf(lba).equals(sectorOf(first)), "block %s has left its physical block", lba);
      Mismatch.unless(
          !removedHeads.contains(sectorOf(lba).head()), "block %s lies under a removed head", lba);
    }
    Mismatch.unless(used.size() == physicalBlocks, "physical blocks share a sector");
    for (Extent defect :
        Stream.concat(grown.stream(), avoidsPrimary ? primary.stream() : Stream.empty()).toList()) {
      for (Extent sector : overlapping(used, defect)) {
        throw new Mismatch(
            "block %d lies on the listed defect at %s".formatted(sectors.indexOf(sector), defect));
      }
    }
  }

  private Damage flawIn(Extent sector) {
    if (!avoidsPrimary && primary.stream().anyMatch(sector::overlaps)) {
      return Damage.UNREADABLE;
    }
    Long first = flaws.ceilingKey(sector.from());
    return first == null || first >= sector.to()
        ? Damage.NONE
        : Collections.max(flaws.subMap(first, sector.to()).values());
  }

  /** What a list keeps of a retired sector: its flaws, or all of it if it has none. */
  private Extent defectIn(Extent sector) {
    List<Extent> parts =
        Stream.concat(
                flaws.subMap(sector.from(), sector.to()).keySet().stream()
                    .map(at -> new Extent(at, at + 1)),
                primary.stream().filter(sector::overlaps))
            .toList();
    return parts.isEmpty()
        ? sector
        : new Extent(
            Math.max(sector.from(), parts.stream().mapToLong(Extent::from).min().orElseThrow()),
            Math.min(sector.to(), parts.stream().mapToLong(Extent::to).max().orElseThrow()));
  }

  private static NavigableMap<Long, Extent> index(List<Extent> sectors) {
    NavigableMap<Long, Extent> index = new TreeMap<>();
    sectors.forEach(sector -> index.put(sector.from(), sector));
    return index;
  }

  private static List<Extent> overlapping(NavigableMap<Long, Extent> sectors, Extent defect) {
    long from = Objects.requireNonNullElse(sectors.floorKey(defect.from()), defect.from());
    return sectors.subMap(from, defect.to()).values().stream().filter(defect::overlaps).toList();
  }
}
