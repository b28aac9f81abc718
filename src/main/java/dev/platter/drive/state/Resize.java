package dev.platter.drive.state;

import dev.platter.drive.defect.DefectMove;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.input.Checks;
import dev.platter.model.Model;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A drive at another size.
 *
 * @param droppedDefects the flaws and list entries that have no place on it
 * @param droppedData the retired sectors among those
 */
public record Resize(
    DriveState state,
    DefectTables defects,
    int droppedDefects,
    List<RetiredSectors.Entry> droppedData) {
  /** A size that the drive cannot have is an IllegalArgumentException. */
  public static Resize of(Model model, DriveState old, DefectState defects, long bytes) {
    int blockSize = old.capacity().blockSize();
    DriveSpec.requireSizeInRange(bytes, blockSize);
    DefectTables before = defects.tables();
    if (bytes == old.bytes()) {
      return new Resize(old, before, 0, List.of());
    }
    Checks.require(
        old.heads().removed().isEmpty(), "the drive is depopulated; restore its heads first");
    Checks.require(
        old.zones() == null || bytes > old.bytes(),
        "a drive with zones cannot shrink; make a new one");
    long oldBlocks = old.maxBlocks(blockSize);
    long blocks = bytes / blockSize;
    DefectMove move =
        new DefectMove(old.geometry(model), oldBlocks, old.construction().spares(), before, blocks);
    DriveState state =
        old.edit(
            next -> {
              Construction made = next.construction;
              next.construction =
                  new Construction(
                      bytes,
                      made.spares(),
                      Math.min(made.factoryDefects(), move.primaryCount()),
                      made.advancedFormat(),
                      made.lazyFill());
              next.setBlocks(blocksAt(bytes, old.capacity(), old));
              Capacity requested = old.requestedCapacity();
              if (requested != null) {
                long left = blocksAt(bytes, requested, old);
                next.corruption =
                    new Corruption(left == 0 ? null : new Capacity(requested.blockSize(), left));
              }
              // The steps of a sanitize operation are parts of the size.
              next.erasure = next.erasure == null ? null : next.erasure.at(0);
              next.ata = next.ata.overlayBlocks() < blocks ? next.ata : next.ata.withOverlay(0);
            });
    DriveSpec.requireFewEnoughCylinders(
        state.geometry(model), state.construction().spares(), model.name());
    DefectTables after = move.onto(state.geometry(model));
    Set<Long> kept =
        after.retired().stream().map(RetiredSectors.Entry::offset).collect(Collectors.toSet());
    return new Resize(
        state,
        after,
        countOf(before) - countOf(after),
        before.retired().stream().filter(entry -> !kept.contains(entry.offset())).toList());
  }

  /** What a guest has hidden stays hidden. */
  private static long blocksAt(long bytes, Capacity capacity, DriveState old) {
    long most = bytes / capacity.blockSize();
    return capacity.blocks() == old.maxBlocks(capacity.blockSize())
        ? most
        : Math.min(capacity.blocks(), most);
  }

  private static int countOf(DefectTables tables) {
    return tables.primary().size() + tables.grown().size() + tables.flaws().size();
  }
}
