package dev.platter.drive;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Damages and mends the surface from outside, as no command can. */
public final class Damage {
  /**
   * A flaw and what it does now.
   *
   * @param lba the block on it, or null while it lies under none
   */
  public record Entry(Flaw flaw, @Nullable Long lba) {}

  public static final int MAX_FLAWS = 65536;

  private final StateKeeper keeper;

  /** Held, so that no reallocation moves a block between our look at the map and our change. */
  private final Surface surface;

  Damage(StateKeeper keeper, Surface surface) {
    this.keeper = keeper;
    this.surface = surface;
  }

  public List<Entry> flaws() {
    DefectState defects = keeper.defects();
    return defects.flaws().stream()
        .map(flaw -> new Entry(flaw, defects.map().blockAt(flaw.spot())))
        .toList();
  }

  /** Puts a flaw under each block, in place of any that is there. */
  public void add(long[] lbas, Flaw.Kind kind) throws DriveException {
    synchronized (surface) {
      DefectState defects = keeper.defects();
      List<Spot> spots = spotsOf(lbas);
      int replaced = spots.stream().mapToInt(spot -> defects.flawsAt(spot).size()).sum();
      Checks.require(
          defects.flawCount() - replaced + spots.size() <= MAX_FLAWS,
          "a surface holds at most " + MAX_FLAWS + " flaws; name fewer");
      change(spots, spots.stream().map(spot -> new Flaw(spot, kind)).toList());
    }
  }

  public void remove(long[] lbas) throws DriveException {
    synchronized (surface) {
      change(spotsOf(lbas), List.of());
    }
  }

  /** Mends every flaw and both lists. The entries of the lists stay. */
  public void removeAll() throws DriveException {
    synchronized (surface) {
      keeper.rewrite(next -> next.unreadableLists.clear(), DefectTables::withoutFlaws);
    }
  }

  public boolean isUnreadable(DefectList list) {
    return keeper.state().unreadableLists().contains(list);
  }

  public void setUnreadable(DefectList list, boolean unreadable) throws DriveException {
    keeper.update(
        next -> {
          if (unreadable) {
            next.unreadableLists.add(list);
          } else {
            next.unreadableLists.remove(list);
          }
        });
  }

  private void change(List<Spot> spots, List<Flaw> newFlaws) throws DriveException {
    List<Spot> mended =
        spots.stream().filter(spot -> !keeper.defects().flawsAt(spot).isEmpty()).toList();
    if (!mended.isEmpty() || !newFlaws.isEmpty()) {
      keeper.update(DefectChange.ofFlaws(mended, newFlaws));
    }
  }

  private List<Spot> spotsOf(long[] lbas) {
    long blocks = keeper.state().capacity().blocks();
    for (long lba : lbas) {
      Checks.require(
          lba >= 0 && lba < blocks, "there is no block " + lba + "; use 0 to " + (blocks - 1));
    }
    return Arrays.stream(lbas).distinct().mapToObj(keeper.defects().map()::spotOf).toList();
  }
}
