package dev.platter.drive.defect;

import dev.platter.input.Checks;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A drive's defects, indexed so that looking one up, or adding one, does not depend on how many
 * there are. Any thread may use it. Defects that cannot be right are an IllegalArgumentException.
 */
public final class DefectState {
  private static final int MAX_CYLINDERS = 1 << 24;

  private final DefectMap map;
  private final Geometry geometry;
  private final List<DefectExtent> primary;
  private final boolean primarySlipped;

  /** What lies under depopulated heads. It is only kept, for when they are restored. */
  private final DefectTables dormant;

  /** In the order in which they were made. */
  private final Set<Flaw> flaws = new LinkedHashSet<>();

  /** After a change of block size, several flaws can lie in one sector. */
  private final Map<Long, List<Flaw>> flawsBySector = new HashMap<>();

  private final Map<Long, BadBlock> badBlocks = new HashMap<>();
  private final List<RetiredSectors.Entry> retired = new ArrayList<>();
  private long retiredBytes;

  /** The blocks that a transfer cannot simply copy. */
  private volatile BlockSet troubled;

  public DefectState(Geometry geometry, long blocks, int spares, DefectTables all) {
    this.geometry = geometry;
    Geometry whole = geometry.without(List.of());
    Predicate<PhysicalAddress> isDormant =
        spot -> whole.isOnATrack(spot) && !geometry.isOnATrack(spot);
    dormant = all.where(isDormant);
    DefectTables tables = all.where(isDormant.negate());
    primary = tables.primary();
    primarySlipped = tables.primarySlipped();
    primary.forEach(this::requireOnTheSurface);
    tables.grown().forEach(this::requireOnTheSurface);
    map = new DefectMap(geometry, blocks, spares, tables);
    tables.flaws().forEach(this::addFlaw);
    tables.badBlocks().forEach(this::addBadBlock);
    tables.retired().forEach(this::addRetired);
    troubled =
        BlockSet.of(
            LongStream.concat(
                flawedBlocks().stream().flatMapToLong(map::blocksWith),
                badBlocks.keySet().stream().mapToLong(Long::longValue)));
  }

  /** Returns the blocks that may read differently now. */
  public synchronized Set<Long> apply(DefectChange change) {
    Set<Long> affected = new HashSet<>(change.rewritten());
    affected.addAll(change.badBlocks().keySet());
    change.mended().forEach(spot -> noteBlockAt(spot, affected));
    change.flaws().forEach(flaw -> noteBlockAt(flaw.spot(), affected));
    for (DefectExtent defect : change.grown()) {
      requireOnTheSurface(defect);
      geometry.piecesOf(defect).forEach(piece -> noteBlockAt(piece.start(), affected));
      Checks.require(map.add(defect), "a grown defect has no spare");
    }
    change.retired().forEach(this::addRetired);
    change.mended().forEach(this::removeFlaws);
    change.flaws().forEach(this::addFlaw);
    change.rewritten().forEach(badBlocks::remove);
    change.badBlocks().forEach(this::addBadBlock);
    BlockSet next = troubled;
    for (long lba : affected) {
      next = next.with(lba, badBlocks.containsKey(lba) || flawUnder(lba) != null);
    }
    troubled = next;
    return affected;
  }

  public synchronized DefectTables tables() {
    return new DefectTables(
            primary, primarySlipped, map.grownEntries(), flaws(), badBlocks, retired)
        .plus(dormant);
  }

  public DefectMap map() {
    return map;
  }

  /** It takes no lock and allocates nothing. */
  public boolean hasTrouble(long lba, long blocks) {
    return troubled.intersects(lba, blocks);
  }

  public long[] troubleIn(long lba, long blocks) {
    return troubled.within(lba, blocks);
  }

  /** Whether a read of a block fails for a reason other than a mark that a host has set. */
  public synchronized boolean isUnreadable(long lba) {
    BadBlock bad = badBlocks.get(lba);
    return bad == null ? flawUnder(lba) == Flaw.Kind.UNREADABLE : bad != BadBlock.MARKED;
  }

  /** Whether a long write is all that is wrong with a block (SBC-4, 4.18.2). */
  public synchronized boolean isPseudoError(long lba) {
    BadBlock bad = badBlocks.get(lba);
    return bad != null && bad != BadBlock.LOST && flawUnder(lba) != Flaw.Kind.UNREADABLE;
  }

  /** False after a format that left the primary defects in use. */
  public boolean avoidsPrimary() {
    return primarySlipped;
  }

  public synchronized @Nullable BadBlock badBlock(long lba) {
    return badBlocks.get(lba);
  }

  public synchronized int badBlockCount() {
    return badBlocks.size();
  }

  public Flaw.@Nullable Kind flawUnder(long lba) {
    return map.hasBlock(lba) ? worstFlawAt(map.spotOf(lba)) : null;
  }

  /** How the sector at a place fails. A primary defect is unreadable. */
  public Flaw.@Nullable Kind worstFlawAt(PhysicalAddress spot) {
    return map.isPrimary(spot)
        ? Flaw.Kind.UNREADABLE
        : flawsAt(spot).stream().map(Flaw::kind).max(Comparator.naturalOrder()).orElse(null);
  }

  /**
   * What a list keeps of the sector at a place: the bytes that have its flaws, or all if it has
   * none. So the entry stays on its flaw through any change of block size, and takes no more spares
   * than it must.
   */
  public DefectExtent defectAt(PhysicalAddress spot) {
    return Stream.concat(
            flawsAt(spot).stream().map(flaw -> DefectExtent.pointAt(flaw.spot())),
            Stream.ofNullable(map.primaryIn(spot)))
        .reduce(DefectExtent::joined)
        .orElse(geometry.sectorWith(spot));
  }

  /**
   * Lets an entry that has only its start reach to the flaws of its sector. Without any it stays a
   * point, as the size of the sector that it once was is not known.
   */
  public DefectExtent measured(DefectExtent entry) {
    if (entry.bytes() > 0) {
      return entry;
    }
    DefectExtent start = DefectExtent.pointAt(entry.start());
    return geometry.isOnATrack(entry.start()) && !flawsAt(entry.start()).isEmpty()
        ? start.joined(DefectExtent.pointAt(defectAt(entry.start()).last()))
        : start;
  }

  /**
   * Moves the blocks before {@code end} off flaws of some kind or worse, for as long as there are
   * spares. Returns the places that it has retired. It is for a copy, of which only the lists are
   * kept.
   */
  public List<PhysicalAddress> reallocateAll(long end, Flaw.Kind least) {
    List<PhysicalAddress> places = new ArrayList<>();
    for (long lba : flawedBlocks()) {
      while (lba < end && isOnFlaw(lba, least)) {
        PhysicalAddress spot = map.spotOf(lba);
        if (!map.add(defectAt(spot))) {
          return places;
        }
        places.add(spot);
      }
    }
    return places;
  }

  /** Whether a block lies on a flaw of some kind or worse. */
  public boolean isOnFlaw(long lba, Flaw.Kind least) {
    Flaw.Kind flaw = flawUnder(lba);
    return flaw != null && flaw.compareTo(least) >= 0;
  }

  /** The flaws in the sector at a place. */
  public synchronized List<Flaw> flawsAt(PhysicalAddress spot) {
    return flawsBySector.getOrDefault(geometry.sectorAt(spot), List.of());
  }

  public synchronized List<Flaw> flaws() {
    return List.copyOf(flaws);
  }

  public synchronized int flawCount() {
    return flaws.size();
  }

  /** The first block of each sector that lies on a flaw or a primary defect, in ascending order. */
  public synchronized List<Long> flawedBlocks() {
    return Stream.concat(
            map.primary().stream().map(DefectMap.Defect::spot), flaws.stream().map(Flaw::spot))
        .map(map::blockAt)
        .filter(Objects::nonNull)
        .sorted()
        .distinct()
        .toList();
  }

  public synchronized int retiredCount() {
    return retired.size();
  }

  /** Where the data of the next retired sector goes in its file. */
  public synchronized long retiredBytes() {
    return retiredBytes;
  }

  private void noteBlockAt(PhysicalAddress spot, Set<Long> blocks) {
    requireOnTheSurface(spot);
    Long lba = map.blockAt(spot);
    if (lba != null) {
      map.blocksWith(lba).forEach(blocks::add);
    }
  }

  private void addFlaw(Flaw flaw) {
    requireOnTheSurface(flaw.spot());
    if (flaws.add(flaw)) {
      flawsBySector.merge(
          geometry.sectorAt(flaw.spot()),
          List.of(flaw),
          (old, added) -> Stream.concat(old.stream(), added.stream()).toList());
    }
  }

  private void removeFlaws(PhysicalAddress spot) {
    flawsAt(spot).forEach(flaws::remove);
    flawsBySector.remove(geometry.sectorAt(spot));
  }

  private void addBadBlock(long lba, BadBlock kind) {
    Checks.require(lba >= 0, "a bad block is out of range");
    badBlocks.put(lba, kind);
  }

  private void addRetired(RetiredSectors.Entry entry) {
    retired.add(entry);
    retiredBytes = Math.max(retiredBytes, entry.offset() + entry.length());
  }

  private void requireOnTheSurface(DefectExtent defect) {
    requireOnTheSurface(defect.start());
    requireOnTheSurface(defect.last());
  }

  private void requireOnTheSurface(PhysicalAddress spot) {
    Checks.require(
        spot.cylinder() < MAX_CYLINDERS && geometry.isOnATrack(spot),
        "its defects do not fit the model");
  }
}
