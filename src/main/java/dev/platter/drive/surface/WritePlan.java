package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.DriveException.Reason;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.store.StateStore;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a write is going to meet on the surface. Making it changes nothing.
 *
 * @param rewritten the troubled blocks that it writes
 * @param reallocated those for which it takes a spare
 * @param failure at the first block that it cannot write; null for none
 */
record WritePlan(
    Reallocations reallocations,
    List<Long> rewritten,
    List<Long> reallocated,
    @Nullable DriveException failure) {

  static WritePlan of(StateStore store, Medium medium, long lba, long end, ErrorRecovery recovery)
      throws DriveException {
    Reallocations reallocations = new Reallocations(store, medium);
    PhysicalBlocks physical = store.defects().map().geometry().blocks();
    List<Long> rewritten = new ArrayList<>();
    List<Long> reallocated = new ArrayList<>();
    long stop = store.state().heads().firstUnwritable(store.defects().map(), lba, end);
    DriveException failure = stop < end ? new DriveException(Reason.HEAD_FAILED, stop) : null;
    for (long block : store.defects().troubleIn(lba, stop - lba)) {
      Flaw.Kind flaw = reallocations.flawUnder(block);
      boolean unreadable =
          flaw == Flaw.Kind.UNREADABLE
              || (flaw == Flaw.Kind.WEAK && !recovery.retriesRead(Surface.Purpose.READ));
      // To write a part of a physical block, the drive must first read the rest.
      if (unreadable
          && (physical.startOf(block) < lba
              || Math.min(physical.endOf(block), store.capacity().blocks()) > end)) {
        failure = new DriveException(Reason.UNREADABLE, block);
        break;
      }
      if (flaw == Flaw.Kind.WEAK && !recovery.retriesWrite()) {
        flaw = Flaw.Kind.UNWRITABLE;
      }
      if (flaw != null && flaw != Flaw.Kind.WEAK && recovery.reallocatesOnWrite()) {
        if (!reallocations.moveToSoundSpare(block)) {
          failure = new DriveException(Reason.REALLOCATION_FAILED, block);
          break;
        }
        reallocated.add(block);
      } else if (flaw == Flaw.Kind.UNWRITABLE) {
        failure = new DriveException(Reason.UNWRITABLE, block);
        break;
      }
      rewritten.add(block);
    }
    return new WritePlan(reallocations, rewritten, reallocated, failure);
  }
}
