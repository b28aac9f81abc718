package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.state.ZoneState;
import dev.platter.drive.store.StateStore;
import dev.platter.input.Checks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Adds and removes flaws for platter defect. No SCSI command can do that. */
public final class FlawInjector {
  /**
   * A flaw, and the block that it affects now.
   *
   * @param lba the block on it, or null while it lies under none
   */
  public record Entry(Flaw flaw, @Nullable Long lba) {}

  public static final int MAX_FLAWS = 65536;

  private final StateStore store;

  /** Locked during a change, so that no reallocation moves a block after we have looked it up. */
  private final Surface surface;

  public FlawInjector(StateStore store, Surface surface) {
    this.store = store;
    this.surface = surface;
  }

  public List<Entry> flaws() {
    DefectState defects = store.defects();
    return defects.flaws().stream()
        .map(flaw -> new Entry(flaw, defects.map().blockAt(flaw.spot())))
        .toList();
  }

  /**
   * Puts a flaw under each block, in place of any that is there. Returns how many had none such.
   */
  public int add(long[] lbas, Flaw.Kind kind) throws DriveException {
    synchronized (surface) {
      DefectState defects = store.defects();
      List<PhysicalAddress> spots = spotsOf(lbas);
      int replaced = spots.stream().mapToInt(spot -> defects.flawsAt(spot).size()).sum();
      Checks.require(
          defects.flawCount() - replaced + spots.size() <= MAX_FLAWS,
          "a surface holds at most " + MAX_FLAWS + " flaws; name fewer");
      long known =
          spots.stream()
              .filter(
                  spot ->
                      defects.flawsAt(spot).stream().map(Flaw::kind).toList().equals(List.of(kind)))
              .count();
      change(spots, spots.stream().map(spot -> new Flaw(spot, kind)).toList());
      return spots.size() - (int) known;
    }
  }

  public void remove(long[] lbas) throws DriveException {
    synchronized (surface) {
      change(spotsOf(lbas), List.of());
    }
  }

  /** Damages a head, or without a kind mends it. Returns whether that changed anything. */
  public boolean setHead(int head, Flaw.@Nullable Kind kind) throws DriveException {
    int count = store.defects().map().geometry().heads();
    Checks.require(
        head >= 0 && head < count, "there is no head " + head + "; use 0 to " + (count - 1));
    synchronized (surface) {
      Map<Integer, Flaw.Kind> damage = new HashMap<>(store.state().heads().damage());
      boolean changes = (kind == null ? damage.remove(head) : damage.put(head, kind)) != kind;
      store.update(next -> next.heads = next.heads.withDamage(damage));
      return changes;
    }
  }

  /** Likewise for a zone, which is read-only if unwritable, and offline if unreadable. */
  public boolean setZone(int zone, Flaw.@Nullable Kind kind) throws DriveException {
    synchronized (surface) {
      ZoneState zones = store.state().zones();
      if (zones == null) {
        throw new IllegalArgumentException("the drive has no zones; make one of the model zoned");
      }
      int count = zones.layout().countIn(store.state().capacity().bytes());
      Checks.require(
          zone >= 0 && zone < count, "there is no zone " + zone + "; use 0 to " + (count - 1));
      Checks.require(
          kind != Flaw.Kind.WEAK, "a zone cannot be weak; make it unwritable or unreadable");
      store.update(next -> next.zones = zones.withDamage(zone, kind));
      return !zones.equals(store.state().zones());
    }
  }

  /** The flaws, with each damaged head or zone as one. */
  public int count() {
    ZoneState zones = store.state().zones();
    return store.defects().flawCount()
        + store.state().heads().damage().size()
        + (zones == null ? 0 : zones.damagedCount());
  }

  /** Mends every flaw, head and zone, and both lists. The entries of the lists stay. */
  public void removeAll() throws DriveException {
    synchronized (surface) {
      store.rewrite(
          next -> {
            next.unreadableLists.clear();
            next.zones = next.zones == null ? null : ZoneState.sound(next.zones.layout());
            next.heads = next.heads.withDamage(Map.of());
          },
          DefectTables::withoutFlaws);
    }
  }

  public boolean isUnreadable(DefectList list) {
    return store.state().unreadableLists().contains(list);
  }

  public void setUnreadable(DefectList list, boolean unreadable) throws DriveException {
    store.update(
        next -> {
          if (unreadable) {
            next.unreadableLists.add(list);
          } else {
            next.unreadableLists.remove(list);
          }
        });
  }

  private void change(List<PhysicalAddress> spots, List<Flaw> newFlaws) throws DriveException {
    List<PhysicalAddress> mended =
        spots.stream().filter(spot -> !store.defects().flawsAt(spot).isEmpty()).toList();
    if (!mended.isEmpty() || !newFlaws.isEmpty()) {
      store.update(DefectChange.ofFlaws(mended, newFlaws));
    }
  }

  private List<PhysicalAddress> spotsOf(long[] lbas) {
    long blocks = store.capacity().blocks();
    for (long lba : lbas) {
      Checks.require(
          lba >= 0 && lba < blocks, "there is no block " + lba + "; use 0 to " + (blocks - 1));
    }
    return Arrays.stream(lbas).mapToObj(store.defects().map()::spotOf).distinct().toList();
  }
}
