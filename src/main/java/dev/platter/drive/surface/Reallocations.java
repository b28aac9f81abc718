package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.store.StateStore;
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
  private final List<DefectExtent> grown = new ArrayList<>();

  /** By the first block of each physical one. */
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
    DefectExtent old = defects.defectAt(spotOf(lba));
    long[] blocks = defects.map().blocksWith(lba).toArray();
    retired.keep(
        old.start(), BlockCopy.readFrom(medium, blocks[0], blocks.length).data().bytes().array());
    grown.add(old);
    lastSpare = defects.map().spareAfter(lastSpare);
    spareOfBlock.put(blocks[0], lastSpare);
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

  /** The blocks that were written are no longer bad afterwards, and the lost ones are. */
  void commit(List<Long> written, List<Long> lost) throws DriveException {
    List<Long> rewritten = written.stream().filter(lba -> defects.badBlock(lba) != null).toList();
    if (grown.isEmpty() && rewritten.isEmpty()) {
      return;
    }
    // The data must be durable first, or a crash could leave a block readable again with its old
    // data.
    medium.sync();
    store.update(DefectChange.ofReallocations(grown, retired.write(), rewritten, lost));
  }

  private PhysicalAddress spotOf(long lba) {
    PhysicalAddress spare = spareOfBlock.get(defects.map().geometry().blocks().startOf(lba));
    return spare == null ? defects.map().spotOf(lba) : spare;
  }
}
