package dev.platter.drive.store;

import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.state.DriveState;
import dev.platter.model.Model;
import dev.platter.model.Wear;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Where the grown and the pending defects of a worn model lie on a new drive. The blocks that the
 * model names come first, and the rest follow from the drive's seed.
 */
public record WornBlocks(List<Long> grown, List<Long> pending) {
  /** Partition tables lie within this of either end, and a guest reads them unasked. */
  private static final int SPARED_BYTES = 1 << 20;

  public static WornBlocks of(Model model, DriveState state) {
    Wear wear = model.wear();
    long blocks = state.capacity().blocks();
    PhysicalBlocks physical =
        state.construction().advancedFormat().blocksOf(state.capacity().blockSize());
    // On a small drive, at most half of the sectors are worn.
    int most = (int) Math.min(Integer.MAX_VALUE, physical.countFor(blocks) / 4);
    int grownCount = Math.min(wear.grownDefects(), most);
    int pendingCount = Math.min(wear.pendingDefects(), most);

    Set<Long> pending = new LinkedHashSet<>();
    Set<Long> grown = new LinkedHashSet<>();
    Set<Long> taken = new HashSet<>();
    LongConsumer addPending =
        lba -> {
          if (lba < blocks
              && pending.size() < pendingCount
              && !grown.contains(physical.startOf(lba))) {
            pending.add(lba);
            taken.add(physical.startOf(lba));
          }
        };
    LongConsumer addGrown =
        lba -> {
          if (lba < blocks && grown.size() < grownCount && taken.add(physical.startOf(lba))) {
            grown.add(physical.startOf(lba));
          }
        };
    wear.pendingBlocks().forEach(block -> addPending.accept(block.lba()));
    failures(wear.selfTests().stream().takeWhile(test -> !test.clearsEarlierFailures()))
        .forEach(addPending);
    failures(wear.selfTests().stream()).forEach(addGrown.andThen(addPending));

    long margin =
        blocks * state.capacity().blockSize() >= 8L * SPARED_BYTES
            ? SPARED_BYTES / state.capacity().blockSize()
            : 0;
    Random random = new Random(HexFormat.fromHexDigitsToLong(state.identity().serial()));
    while (grown.size() < grownCount) {
      addGrown.accept(margin + Math.floorMod(random.nextLong(), blocks - 2 * margin));
    }
    // A report lists only the first pending defects, so the others lie beyond them if there is
    // room.
    long listed =
        wear.pendingBlocks().stream().mapToLong(Wear.PendingBlock::lba).reduce(margin, Math::max);
    long first =
        physical.countFor(Math.max(0, blocks - margin - listed)) > 4L * (grownCount + pendingCount)
            ? listed
            : margin;
    while (pending.size() < pendingCount) {
      long lba =
          physical.startOf(first + Math.floorMod(random.nextLong(), blocks - margin - first));
      if (!taken.contains(lba)) {
        addPending.accept(lba);
      }
    }
    return new WornBlocks(List.copyOf(grown), List.copyOf(pending));
  }

  /** A grown defect has a flaw too, so it fails again if a format puts it back into use. */
  void damage(DefectState defects) {
    DefectMap map = defects.map();
    List<Flaw> flaws =
        Stream.concat(grown.stream(), pending.stream())
            .map(lba -> new Flaw(map.homeOf(lba), Flaw.Kind.UNREADABLE))
            .distinct()
            .toList();
    defects.apply(DefectChange.ofFlaws(List.of(), flaws));
    defects.apply(
        DefectChange.ofReallocations(
            grown.stream().map(map::homeOf).map(defects::defectAt).toList(),
            List.of(),
            List.of(),
            List.of()));
  }

  private static LongStream failures(Stream<Wear.PastTest> tests) {
    return tests
        .filter(test -> test.result() == Wear.TestResult.FAILED && test.lba() >= 0)
        .mapToLong(Wear.PastTest::lba);
  }
}
