package dev.platter.drive.defect;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * All of a drive's defects, as they are stored.
 *
 * @param primarySlipped false after a format that left the primary defects in use
 * @param grown in the order of discovery, which decides the spare that each one took
 */
public record DefectTables(
    List<DefectExtent> primary,
    boolean primarySlipped,
    List<DefectExtent> grown,
    List<Flaw> flaws,
    Map<Long, BadBlock> badBlocks,
    List<RetiredSectors.Entry> retired) {
  public DefectTables {
    primary = List.copyOf(primary);
    grown = List.copyOf(grown);
    flaws = List.copyOf(flaws);
    badBlocks = Map.copyOf(badBlocks);
    retired = List.copyOf(retired);
  }

  /** As a drive leaves the factory. */
  public static DefectTables of(List<DefectExtent> primary) {
    return new DefectTables(primary, true, List.of(), List.of(), Map.of(), List.of());
  }

  public DefectTables withLists(
      List<DefectExtent> newPrimary, boolean slipped, List<DefectExtent> newGrown) {
    return new DefectTables(newPrimary, slipped, newGrown, flaws, badBlocks, retired);
  }

  /** With the grown list moved into the primary one. */
  public DefectTables merged() {
    return withLists(
        Stream.concat(primary.stream(), grown.stream())
            .distinct()
            .sorted(Comparator.comparing(DefectExtent::start))
            .toList(),
        primarySlipped,
        List.of());
  }

  public DefectTables withoutFlaws() {
    return new DefectTables(primary, primarySlipped, grown, List.of(), badBlocks, retired);
  }

  /** After every block has been written, and these retired sectors still hold old data. */
  public DefectTables overwritten(List<RetiredSectors.Entry> stillRetired) {
    return new DefectTables(primary, primarySlipped, grown, flaws, Map.of(), stillRetired);
  }

  /** With only those list entries and flaws whose places pass a test. */
  DefectTables where(Predicate<PhysicalAddress> test) {
    return new DefectTables(
        primary.stream().filter(defect -> test.test(defect.start())).toList(),
        primarySlipped,
        grown.stream().filter(defect -> test.test(defect.start())).toList(),
        flaws.stream().filter(flaw -> test.test(flaw.spot())).toList(),
        badBlocks,
        retired);
  }

  /** With another's list entries and flaws after its own. */
  DefectTables plus(DefectTables other) {
    return new DefectTables(
        Stream.concat(primary.stream(), other.primary.stream())
            .sorted(Comparator.comparing(DefectExtent::start))
            .toList(),
        primarySlipped,
        Stream.concat(grown.stream(), other.grown.stream()).toList(),
        Stream.concat(flaws.stream(), other.flaws.stream()).toList(),
        badBlocks,
        retired);
  }
}
