package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.Heads;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Corruption;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.drive.store.StateStore;
import dev.platter.image.Image;
import dev.platter.model.Model;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Takes a head out of use, or all such heads back (SBC-4, 4.36). The blocks are laid out anew on
 * the heads that remain, and read as zeros. The drive is format-corrupt until that has succeeded.
 */
public final class Depopulation implements Sweep {
  private final StateStore store;
  private final Medium medium;
  private final int change;
  private final List<Integer> removed;
  private final long bytes;
  private final Capacity capacity;

  /**
   * It changes nothing yet.
   *
   * @param change a head, or {@link Heads#RESTORATION}
   * @param blocks zero for as many as fit
   */
  Depopulation(StateStore store, Medium medium, int change, long blocks) {
    this.store = store;
    this.medium = medium;
    this.change = change;
    DriveState state = store.state();
    removed =
        change == Heads.RESTORATION
            ? List.of()
            : Stream.concat(state.heads().removed().stream(), Stream.of(change))
                .distinct()
                .toList();
    bytes =
        removed.isEmpty()
            ? state.bytes()
            : bytesUnder(store.model().mechanics().heads() - removed.size(), store.model(), state);
    int blockSize = state.capacity().blockSize();
    capacity = new Capacity(blockSize, blocks == 0 ? bytes / blockSize : blocks);
  }

  /** What some heads hold, in whole zones or else whole holes of the image. */
  static long bytesUnder(int heads, Model model, DriveState state) {
    ZoneLayout zones = state.zoneLayout();
    return state.bytes() * heads / model.mechanics().heads()
        & -(zones == null ? Image.HOLE_ALIGNMENT : zones.zoneBytes());
  }

  /** Whether the heads that remain can have the capacity. */
  public boolean fits() {
    ZoneLayout zones = store.state().zoneLayout();
    return capacity.blocks() > 0
        && capacity.blocks() <= bytes / capacity.blockSize()
        && (zones == null
            || removed.isEmpty()
            || (zones.fits(capacity.bytes()) && capacity.bytes() % zones.zoneBytes() == 0));
  }

  @Override
  public void begin() throws DriveException {
    store.update(
        next -> {
          next.corruption = new Corruption(null);
          next.heads = next.heads.changing(change);
        });
  }

  @Override
  public List<byte[]> passes() {
    return List.of(new byte[capacity.blockSize()]);
  }

  @Override
  public long patternBytes() {
    return 0;
  }

  @Override
  public FormatJob.Outcome finish() throws DriveException, IOException {
    Consumer<DriveState.Draft> done =
        next -> {
          next.heads = new Heads(next.heads.damage(), removed, removed.isEmpty() ? 0 : bytes, null);
          next.layOut(
              capacity, store.state().protection(), new byte[0], /* writeRequired= */ false);
        };
    DriveState after = store.state().edit(done);
    RetiredSectors.wipeAll(store.folder());
    medium.emptyZones();
    medium.reinitialize(after);
    // Grown defects for which the new layout has no spare leave the list. Their flaws stay.
    store.rewrite(
        done, tables -> after.index(store.model(), tables.overwritten(List.of())).tables());
    return FormatJob.Outcome.SUCCEEDED;
  }
}
