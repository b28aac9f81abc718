package dev.platter.drive.defect;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Moves defects to a surface of another size. Its zones and its spares lie elsewhere, so each
 * defect keeps its block, and not its cylinder and head. Those whose blocks are cut off are
 * dropped.
 */
public final class DefectMove {
  private final Geometry from;
  private final DefectTables tables;
  private final int spares;
  private final long oldBlocks;
  private final long newBlocks;

  /** It starts without grown defects, and gets them one by one, in step with the new map. */
  private final DefectMap replayed;

  private final List<DefectExtent> primary;

  public DefectMove(
      Geometry from, long oldBlocks, int spares, DefectTables tables, long newBlocks) {
    this.from = from;
    this.tables = tables;
    this.spares = spares;
    this.oldBlocks = oldBlocks;
    this.newBlocks = newBlocks;
    replayed =
        new DefectMap(
            from,
            oldBlocks,
            spares,
            tables.withLists(tables.primary(), tables.primarySlipped(), List.of()));
    long lastSector =
        newBlocks >= oldBlocks ? Long.MAX_VALUE : from.sectorAt(replayed.homeOf(newBlocks - 1));
    primary =
        tables.primary().stream()
            .flatMap(from::piecesOf)
            .filter(piece -> from.sectorAt(piece.start()) <= lastSector)
            .toList();
  }

  /** The new geometry depends on it. */
  public int primaryCount() {
    return primary.size();
  }

  /** Call it once. */
  public DefectTables onto(Geometry to) {
    List<DefectExtent> newPrimary =
        primary.stream()
            .map(piece -> place(piece, to, to.spotOf(from.sectorAt(piece.start()))))
            .toList();
    DefectMap map =
        new DefectMap(
            to,
            newBlocks,
            spares,
            DefectTables.of(newPrimary).withLists(newPrimary, tables.primarySlipped(), List.of()));
    // By old sector: where those that hold no block any more have gone.
    Map<Long, PhysicalAddress> moved = new HashMap<>();
    primary.stream()
        .map(piece -> from.sectorAt(piece.start()))
        .forEach(sector -> moved.put(sector, to.spotOf(sector)));
    for (DefectExtent piece : tables.grown().stream().flatMap(from::piecesOf).toList()) {
      PhysicalAddress sector = sectorFor(piece.start(), map, moved);
      boolean heldABlock = replayed.blockAt(piece.start()) != null;
      replayed.add(piece);
      // A new block on a primary defect must not take the spare that an old one needs.
      if (sector != null
          && (heldABlock || map.blockAt(sector) == null)
          && map.add(place(piece, to, sector))) {
        moved.put(from.sectorAt(piece.start()), sector);
      }
    }
    List<Flaw> flaws = new ArrayList<>();
    for (Flaw flaw : tables.flaws()) {
      PhysicalAddress sector = sectorFor(flaw.spot(), map, moved);
      if (sector != null) {
        flaws.add(new Flaw(place(flaw.spot(), to, sector), flaw.kind()));
      }
    }
    List<RetiredSectors.Entry> retired = new ArrayList<>();
    for (RetiredSectors.Entry entry : tables.retired()) {
      PhysicalAddress sector = sectorFor(entry.spot(), map, moved);
      if (sector != null) {
        retired.add(
            new RetiredSectors.Entry(
                place(entry.spot(), to, sector), entry.offset(), entry.length()));
      }
    }
    Map<Long, BadBlock> badBlocks = new HashMap<>(tables.badBlocks());
    badBlocks.keySet().removeIf(lba -> lba >= newBlocks);
    return new DefectTables(
        newPrimary, tables.primarySlipped(), map.grownEntries(), flaws, badBlocks, retired);
  }

  /** The start of the new sector for an old place; null if there is none. */
  private @Nullable PhysicalAddress sectorFor(
      PhysicalAddress spot, DefectMap map, Map<Long, PhysicalAddress> moved) {
    Long lba = replayed.blockAt(spot);
    if (lba != null) {
      return lba < newBlocks ? map.spotOf(lba) : null;
    }
    PhysicalAddress known = moved.get(from.sectorAt(spot));
    if (known != null || newBlocks < oldBlocks) {
      return known;
    }
    // It has held no block. A spare stays that spare, and no other sector may become one, since a
    // block may need it.
    long old = from.sectorAt(spot);
    boolean isBeforeSpares = old < replayed.endOfSpares() - spares;
    long next =
        isBeforeSpares
            ? old
                - from.sectorAt(replayed.homeOf(oldBlocks - 1))
                + map.geometry().sectorAt(map.homeOf(newBlocks - 1))
            : old - replayed.endOfSpares() + map.endOfSpares();
    PhysicalAddress sector = map.geometry().spotOf(next);
    return (isBeforeSpares && next >= map.endOfSpares() - spares)
            || map.blockAt(sector) != null
            || map.isRetired(sector)
        ? null
        : sector;
  }

  private DefectExtent place(DefectExtent piece, Geometry to, PhysicalAddress sector) {
    return DefectExtent.between(place(piece.start(), to, sector), place(piece.last(), to, sector));
  }

  /** Keeps the offset within the sector, which tells the flaws of one sector apart. */
  private PhysicalAddress place(PhysicalAddress spot, Geometry to, PhysicalAddress sector) {
    int within = spot.bytesFromIndex() - from.sectorOnTrack(spot) * from.sectorSize();
    return new PhysicalAddress(
        sector.cylinder(),
        sector.head(),
        sector.bytesFromIndex() + Math.min(within, to.sectorSize() - 1));
  }
}
