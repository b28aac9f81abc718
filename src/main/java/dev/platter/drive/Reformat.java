package dev.platter.drive;

import dev.platter.drive.DriveException.Reason;
import dev.platter.drive.FormatPlan.Option;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What one format does to the state of a drive: before its sweep, and after it. */
final class Reformat implements Sweep {
  private static final int MAX_RECORDED_PARAMETERS = 255;

  private final StateKeeper keeper;
  private final Medium medium;
  private final FormatPlan plan;
  private final DefectMap map;

  /** Lays out the new medium, or refuses the plan. It changes nothing. */
  Reformat(StateKeeper keeper, Medium medium, FormatPlan plan) throws DriveException {
    this.keeper = keeper;
    this.medium = medium;
    this.plan = plan;
    if (lacksAList() && plan.has(Option.STOP_WITHOUT_A_LIST)) {
      throw new DriveException(Reason.LIST_UNREADABLE, "a defect list is unreadable");
    }
    map = new DefectMap(keeper.model, keeper.state().edit(this::layOut));
    boolean fits = map.isComplete();
    boolean skipsPrimary = keeper.model.text(Rule.PRIMARY_IN_LIST).equals("ignored");
    for (Spot spot : plan.defects()) {
      fits = fits && ((skipsPrimary && map.isPrimary(spot)) || map.add(spot));
    }
    if (!fits
        || map.grown().size() > Blueprint.MAX_DEFECTS
        || map.primary().size() > 2 * Blueprint.MAX_DEFECTS) {
      throw new DriveException(Reason.NO_SPARES, "the defect list needs more spares than exist");
    }
  }

  private boolean lacksAList() {
    return keeper.state().unreadableLists().stream().anyMatch(plan::needs);
  }

  @Override
  public List<byte[]> passes() {
    return plan.has(Option.FAST) ? List.of() : List.of(plan.block());
  }

  @Override
  public long patternBytes() {
    return Sweep.isZeros(plan.block()) || keeper.state().lazyFill() ? 0 : plan.capacity().bytes();
  }

  /** Secures the space, and records that the format has begun. */
  void begin() throws DriveException {
    medium.reserve(patternBytes());
    keeper.update(next -> next.formatCorrupt = true);
  }

  @Override
  public FormatJob.Outcome finish() throws DriveException, IOException {
    boolean lackedAList = lacksAList();
    int certified = plan.has(Option.CERTIFY) ? certify() : 0;
    Remnants remnants = new Remnants(keeper);
    // A sector that is back in use has been overwritten like any other.
    remnants.wipe(spot -> !map.isRetired(spot));
    if (plan.has(Option.WIPE_RETIRED)) {
      remnants.wipeAll();
    }
    List<Remnants.Entry> kept = remnants.write();
    byte[] parameters = new byte[Math.min(plan.parameters().remaining(), MAX_RECORDED_PARAMETERS)];
    plan.parameters().get(plan.parameters().position(), parameters);
    FormatRecord record =
        new FormatRecord(HexFormat.of().formatHex(parameters), certified, map.reassignments());
    String lazyPattern = lazyPattern();
    Consumer<DriveState.Draft> formatted =
        next -> {
          layOut(next);
          next.grown = map.grownSpots();
          next.unreadableLists.remove(DefectList.GROWN);
          next.badBlocks.clear();
          next.remnants = kept;
          next.protection = plan.protection();
          next.lazyPattern = lazyPattern;
          next.savePages(plan.pagesToSave());
          next.lastFormat = record;
          next.poweredSeconds = 0;
          next.formatCorrupt = false;
          if (plan.has(Option.REMOVE_PASSWORD)) {
            next.ata = next.ata.withUserPassword("", false);
          }
        };
    medium.reinitialize(keeper.state().edit(formatted));
    keeper.save(formatted);
    return lackedAList ? FormatJob.Outcome.SUCCEEDED_WITHOUT_A_LIST : FormatJob.Outcome.SUCCEEDED;
  }

  private String lazyPattern() {
    boolean recorded = keeper.state().lazyFill() && !Sweep.isZeros(plan.block());
    return recorded ? HexFormat.of().formatHex(plan.block()) : "";
  }

  private int certify() throws DriveException {
    int found = 0;
    for (long lba : map.flawedBlocks()) {
      while (lba < plan.capacity().blocks() && map.flawUnder(lba) != null) {
        if (!map.reassign(lba)) {
          throw new DriveException(Reason.NO_SPARES, "certification ran out of spares");
        }
        found++;
      }
    }
    return found;
  }

  private void layOut(DriveState.Draft next) {
    next.capacity = plan.capacity();
    next.primarySlipped = uses(DefectList.PRIMARY);
    if (plan.has(Option.MERGE_GROWN) && uses(DefectList.GROWN)) {
      next.primary =
          Stream.concat(next.primary.stream(), next.grown.stream()).distinct().sorted().toList();
    }
    if (plan.has(Option.MERGE_GROWN) || !uses(DefectList.GROWN)) {
      next.grown = List.of();
    }
  }

  private boolean uses(DefectList list) {
    return plan.needs(list) && !keeper.state().unreadableLists().contains(list);
  }
}
