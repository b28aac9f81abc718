package dev.platter.drive.defect;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What one command adds to a drive's defects, and takes from them. Stored as JSON.
 *
 * @param mended the places whose flaws are gone
 * @param rewritten the blocks that are no longer bad
 */
public record DefectChange(
    List<DefectExtent> grown,
    List<RetiredSectors.Entry> retired,
    List<PhysicalAddress> mended,
    List<Flaw> flaws,
    List<Long> rewritten,
    Map<Long, BadBlock> badBlocks) {
  public DefectChange {
    grown = List.copyOf(grown);
    retired = List.copyOf(retired);
    mended = List.copyOf(mended);
    flaws = List.copyOf(flaws);
    rewritten = List.copyOf(rewritten);
    badBlocks = Map.copyOf(badBlocks);
  }

  public static DefectChange ofReallocations(
      List<DefectExtent> grown,
      List<RetiredSectors.Entry> retired,
      List<Long> rewritten,
      List<Long> lost) {
    return new DefectChange(
        grown,
        retired,
        List.of(),
        List.of(),
        rewritten,
        lost.stream().collect(Collectors.toMap(lba -> lba, lba -> BadBlock.LOST)));
  }

  public static DefectChange ofFlaws(List<PhysicalAddress> mended, List<Flaw> flaws) {
    return new DefectChange(List.of(), List.of(), mended, flaws, List.of(), Map.of());
  }

  public static DefectChange ofBadBlocks(Map<Long, BadBlock> badBlocks) {
    return new DefectChange(List.of(), List.of(), List.of(), List.of(), List.of(), badBlocks);
  }
}
