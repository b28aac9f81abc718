package dev.platter.drive.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.DriveException.Reason;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.DefectMap;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalAddress;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.format.FormatPlan.Option;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.state.Corruption;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.FormatRecord;
import dev.platter.drive.store.StateStore;
import dev.platter.model.FormatRules;
import java.io.IOException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;

/** One FORMAT UNIT or ATA erase: the changes of state before the medium is written, and after. */
final class FormatOperation implements Sweep {
  private static final int MAX_RECORDED_PARAMETERS = 252;

  private final StateStore store;
  private final Medium medium;
  private final FormatPlan plan;

  /** The lists as they will be, but for what the format finds. */
  private final DefectTables planned;

  /** Lays out the new medium, or refuses the plan. It changes nothing. */
  FormatOperation(StateStore store, Medium medium, FormatPlan plan) throws DriveException {
    this.store = store;
    this.medium = medium;
    this.plan = plan;
    boolean lacksGrown =
        plan.has(Option.NEED_GROWN) && store.state().unreadableLists().contains(DefectList.GROWN);
    if ((lacksAList() || lacksGrown) && plan.has(Option.STOP_WITHOUT_A_LIST)) {
      throw new DriveException(Reason.LIST_UNREADABLE, "a defect list is unreadable");
    }
    DefectState laidOut =
        store
            .state()
            .edit(this::layOutBlocks)
            .index(store.model(), layOut(store.defects().tables()));
    DefectMap map = laidOut.map();
    boolean fits = map.isComplete();
    boolean listsPrimary =
        plan.has(Option.IGNORE_PRIMARY)
            && store.model().format().primaryInList() == FormatRules.Descriptor.LISTED;
    for (DefectExtent defect : plan.defects()) {
      if (listsPrimary
          || !map.geometry().piecesOf(defect).allMatch(piece -> map.isPrimary(piece.start()))) {
        fits = fits && map.add(defect);
      }
    }
    planned = laidOut.tables();
    if (!fits
        || Math.max(map.grownCount(), planned.grown().size()) > DriveSpec.MAX_DEFECTS
        || Math.max(map.primaryCount(), planned.primary().size()) > 2 * DriveSpec.MAX_DEFECTS) {
      throw new DriveException(Reason.NO_SPARES, "the defect list needs more spares than exist");
    }
  }

  private boolean lacksAList() {
    return store.state().unreadableLists().stream().anyMatch(plan::needs);
  }

  @Override
  public List<byte[]> passes() {
    return plan.has(Option.FAST) ? List.of() : List.of(plan.block());
  }

  @Override
  public long patternBytes() {
    return Sweep.isZeros(plan.block()) || store.state().construction().lazyFill()
        ? 0
        : plan.capacity().bytes();
  }

  @Override
  public Duration passTime(Duration formatTime) {
    Duration fast = Duration.ofSeconds(store.model().format().fastFormatSeconds());
    return plan.has(Option.FAST) && fast.compareTo(formatTime) < 0 ? fast : formatTime;
  }

  @Override
  public void begin() throws DriveException {
    medium.reserve(0, patternBytes());
    boolean remembers =
        store.model().mode().remembersRequestedSize()
            && !plan.capacity().equals(store.state().capacity());
    store.update(
        next -> {
          next.corruption = new Corruption(remembers ? plan.capacity() : null);
          next.heads = next.heads.changing(null);
        });
  }

  @Override
  public FormatJob.Outcome finish() throws DriveException, IOException {
    if (!plan.has(Option.FAST)) {
      Sweep.requireHeadsThatWrite(store.state());
    }
    boolean lackedAList = lacksAList();
    // Flaws may have been made or mended while the format ran.
    DefectState found =
        store
            .state()
            .edit(this::layOutBlocks)
            .index(
                store.model(),
                store
                    .defects()
                    .tables()
                    .withLists(planned.primary(), planned.primarySlipped(), planned.grown()));
    int certified = plan.has(Option.CERTIFY) ? certify(found) : 0;
    if (plan.has(Option.REALLOCATE)) {
      found.reallocateAll(Long.MAX_VALUE, Flaw.Kind.UNWRITABLE);
    }
    DefectTables lists = found.tables();
    List<RetiredSectors.Entry> kept = wipeRetired(lists.retired(), found.map());
    byte[] parameters = new byte[Math.min(plan.parameters().remaining(), MAX_RECORDED_PARAMETERS)];
    plan.parameters().get(plan.parameters().position(), parameters);
    FormatRecord record =
        new FormatRecord(
            HexFormat.of().formatHex(parameters), certified, found.map().reassignments());

    Consumer<DriveState.Draft> formatted =
        next -> {
          layOutBlocks(next);
          next.unreadableLists.remove(DefectList.GROWN);
          next.savePages(plan.pagesToSave());
          next.lastFormat = record;
          if (plan.has(Option.REMOVE_PASSWORD)) {
            next.ata = next.ata.withUserPassword("", false);
          }
        };
    medium.emptyZones();
    medium.reinitialize(store.state().edit(formatted));

    store.recordFormat(
        formatted,
        current ->
            current
                .withLists(lists.primary(), lists.primarySlipped(), lists.grown())
                .overwritten(kept));
    if (plan.has(Option.REPORT_UNWRITABLE)
        && store.defects().flaws().stream().anyMatch(flaw -> flaw.kind() == Flaw.Kind.UNWRITABLE)) {
      return FormatJob.Outcome.SUCCEEDED_WITHOUT_A_SECTOR;
    }
    return lackedAList ? FormatJob.Outcome.SUCCEEDED_WITHOUT_A_LIST : FormatJob.Outcome.SUCCEEDED;
  }

  /** Returns the sectors that still hold their old data. */
  private List<RetiredSectors.Entry> wipeRetired(List<RetiredSectors.Entry> entries, DefectMap map)
      throws IOException {
    if (plan.has(Option.WIPE_RETIRED)) {
      RetiredSectors.wipeAll(store.folder());
      return List.of();
    }
    // A sector that is back in use has been overwritten like any other.
    RetiredSectors.wipe(
        store.folder(), entries.stream().filter(entry -> !map.isRetired(entry.spot())).toList());
    return entries.stream().filter(entry -> map.isRetired(entry.spot())).toList();
  }

  /** Returns how many defects it found that were in neither list. */
  private int certify(DefectState defects) throws DriveException {
    long blocks = plan.capacity().blocks();
    List<PhysicalAddress> retired = defects.reallocateAll(blocks, Flaw.Kind.WEAK);
    if (defects.flawedBlocks().stream().anyMatch(lba -> lba < blocks)) {
      throw new DriveException(Reason.NO_SPARES, "certification ran out of spares");
    }
    return (int) retired.stream().filter(spot -> !defects.map().isPrimary(spot)).count();
  }

  private void layOutBlocks(DriveState.Draft next) {
    next.layOut(plan.capacity(), plan.protection(), plan.block(), plan.has(Option.REQUIRE_WRITES));
  }

  private DefectTables layOut(DefectTables old) {
    DefectTables used =
        old.withLists(
            old.primary(),
            uses(DefectList.PRIMARY),
            uses(DefectList.GROWN) ? old.grown() : List.of());
    return plan.has(Option.MERGE_GROWN) ? used.merged() : used;
  }

  private boolean uses(DefectList list) {
    return plan.needs(list) && !store.state().unreadableLists().contains(list);
  }
}
