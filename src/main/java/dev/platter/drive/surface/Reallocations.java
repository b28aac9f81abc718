package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.state.StateStore;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The reallocations of one command. They take effect together, once they are durable. The caller
 * keeps others from changing the defects meanwhile.
 */
final class Reallocations {
  private final StateStore store;
  private final Medium medium;
  private final DefectState defects;
  private final RetiredSectors retired;
  private final List<PhysicalAddress> grown = new ArrayList<>();
  private final Map<Long, PhysicalAddress> spareOfBlock = new HashMap<>();
  private @Nullable PhysicalAddress lastSpare;

  Reallocations(StateStore store, Medium medium) {
    this.store = store;
    this.medium = medium;
    defects = store.defects();
    retired = new RetiredSectors(store.folder(), defects.retiredBytes());
  }

  Flaw.@Nullable Kind flawUnder(long lba) {
    return defects.worstFlawAt(spotOf(lba));
  }

  /** False if there is no spare. */
  boolean move(long lba) throws DriveException {
    if (grown.size() == defects.map().sparesLeft()) {
      return false;
    }
    PhysicalAddress old = spotOf(lba);
    retired.keep(old, BlockCopy.readFrom(medium, lba, 1).data().bytes().array());
    grown.add(old);
    lastSpare = defects.map().spareAfter(lastSpare);
    spareOfBlock.put(lba, lastSpare);
    return true;
  }

  /** A spare may have a flaw too. */
  boolean moveToSoundSpare(long lba) throws DriveException {
    while (flawUnder(lba) != null) {
      if (!move(lba)) {
        return false;
      }
    }
    return true;
  }

  /** The blocks that were written are no longer bad afterwards. */
  void commit(List<Long> written) throws DriveException {
    List<Long> rewritten = written.stream().filter(lba -> defects.badBlock(lba) != null).toList();
    if (grown.isEmpty() && rewritten.isEmpty()) {
      return;
    }
    // The data must be durable first, or a crash could leave a block readable again with its old
    // data.
    medium.sync();
    store.update(DefectChange.ofReallocations(grown, retired.write(), rewritten));
  }

  private PhysicalAddress spotOf(long lba) {
    PhysicalAddress spare = spareOfBlock.get(lba);
    return spare == null ? defects.map().spotOf(lba) : spare;
  }
}
