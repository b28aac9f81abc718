package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.ScanResult;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.store.StateStore;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What moves blocks to spares apart from a transfer: reassignment, and the background scan. */
public final class Repairs {
  private final StateStore store;
  private final Medium medium;
  private final Health health;

  /** Locked meanwhile, so that no transfer reallocates a block after we have looked it up. */
  private final Surface surface;

  public Repairs(StateStore store, Medium medium, Health health, Surface surface) {
    this.store = store;
    this.medium = medium;
    this.health = health;
    this.surface = surface;
  }

  /**
   * Moves blocks to spares until none is left, and returns how many it moved. Those that cannot be
   * read become zeros. Others of the same physical block move with them, and stay unreadable.
   */
  public int reassign(long[] lbas) throws DriveException {
    synchronized (surface) {
      DefectState defects = store.defects();
      Reallocations reallocations = new Reallocations(store, medium);
      Set<Long> named = new LinkedHashSet<>();
      Set<Long> moved = new HashSet<>();
      int done = 0;
      for (long lba : lbas) {
        boolean hasJustMoved = moved.contains(lba) && !named.contains(lba);
        if (!hasJustMoved && !reallocations.move(lba)) {
          break;
        }
        named.add(lba);
        defects.map().blocksWith(lba).forEach(moved::add);
        done++;
      }
      List<Long> lost =
          moved.stream()
              .filter(
                  lba ->
                      !named.contains(lba)
                          && defects.badBlock(lba) == null
                          && defects.isUnreadable(lba))
              .toList();
      if (defects.badBlockCount() + lost.size() > DriveSpec.MAX_DEFECTS) {
        throw new DriveException(DriveException.Reason.TOO_MANY_BAD_BLOCKS, lbas[0]);
      }
      List<Long> zeroed = new ArrayList<>();
      for (long lba : named) {
        surface.writeBack(lba, 1);
        if (defects.isUnreadable(lba)
            || defects.badBlock(lba) != null
            || medium.store().first(/* written= */ true, lba, lba + 1) > lba) {
          medium.blank(lba);
          zeroed.add(lba);
        }
      }
      reallocations.commit(zeroed, lost);
      health.noteSuccess(named);
      health.noteSequel(moved, ScanResult.Sequel.REASSIGNED);
      if (done < lbas.length) {
        health.noteSequel(
            defects.map().blocksWith(lbas[done]).boxed().toList(),
            ScanResult.Sequel.REASSIGN_FAILED);
      }
      return done;
    }
  }

  /** Logs the physical blocks that read badly, and reallocates the weak ones if allowed. */
  public void scan(ErrorRecovery recovery) throws DriveException {
    synchronized (surface) {
      DefectState defects = store.defects();
      Reallocations reallocations = new Reallocations(store, medium);
      List<ScanResult> found = new ArrayList<>();
      long minute = health.poweredTime().toMinutes();
      long next = 0;
      for (long lba : defects.troubleIn(0, store.capacity().blocks())) {
        if (lba < next) {
          continue;
        }
        if (defects.isUnreadable(lba)) {
          found.add(new ScanResult(minute, lba, true, false, null));
        } else if (reallocations.flawUnder(lba) == Flaw.Kind.WEAK) {
          boolean tries = recovery.reallocatesOnRead();
          boolean moved = tries && reallocations.moveToSoundSpare(lba);
          found.add(
              new ScanResult(
                  minute,
                  lba,
                  false,
                  moved,
                  tries && !moved ? ScanResult.Sequel.REALLOCATION_FAILED : null));
        } else {
          continue;
        }
        next = defects.map().geometry().blocks().endOf(lba);
      }
      reallocations.commit(List.of(), List.of());
      health.noteScan(found);
    }
  }
}
