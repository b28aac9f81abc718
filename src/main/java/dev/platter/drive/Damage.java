package dev.platter.drive;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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
    DefectMap map = keeper.map();
    return keeper.state().flaws().stream()
        .map(flaw -> new Entry(flaw, map.blockAt(flaw.spot())))
        .toList();
  }

  /** Puts a flaw under each block, in place of any that is there. */
  public void add(long[] lbas, Flaw.Kind kind) throws DriveException {
    synchronized (surface) {
      DefectMap map = keeper.map();
      List<Flaw> flaws = new ArrayList<>(flawsApartFrom(lbas, map));
      Arrays.stream(lbas).distinct().forEach(lba -> flaws.add(new Flaw(map.spotOf(lba), kind)));
      Checks.require(
          flaws.size() <= MAX_FLAWS, "a surface holds at most " + MAX_FLAWS + " flaws; name fewer");
      keeper.update(next -> next.flaws = flaws);
    }
  }

  public void remove(long[] lbas) throws DriveException {
    synchronized (surface) {
      List<Flaw> flaws = flawsApartFrom(lbas, keeper.map());
      keeper.update(next -> next.flaws = flaws);
    }
  }

  /** Mends every flaw and both lists. The entries of the lists stay. */
  public void removeAll() throws DriveException {
    keeper.update(
        next -> {
          next.flaws = List.of();
          next.unreadableLists.clear();
        });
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

  private List<Flaw> flawsApartFrom(long[] lbas, DefectMap map) {
    long blocks = keeper.state().capacity().blocks();
    Set<Long> named = new HashSet<>();
    for (long lba : lbas) {
      if (lba < 0 || lba >= blocks) {
        throw new IllegalArgumentException(
            "there is no block %d; use 0 to %d".formatted(lba, blocks - 1));
      }
      named.add(lba);
    }
    return keeper.state().flaws().stream()
        .filter(flaw -> !named.contains(map.blockAt(flaw.spot())))
        .toList();
  }
}
