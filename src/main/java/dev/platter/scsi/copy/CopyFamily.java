package dev.platter.scsi.copy;

import dev.platter.scsi.unit.Command.Needs;
import dev.platter.scsi.unit.Command.Trait;
import dev.platter.scsi.unit.CommandTable;
import java.util.List;
import java.util.function.Supplier;

/** The rows of the command table for copies. */
public final class CopyFamily {
  private CopyFamily() {}

  public static void addTo(
      CommandTable table,
      CopyDevice own,
      Supplier<? extends List<? extends CopyDevice>> neighbours) {
    CopyManager manager = new CopyManager(own, neighbours);
    String rest = " 00 00 00 00 00 00 00 FF FF FF FF 00 00";
    table.add(
        "EXTENDED COPY(LID1)",
        "83 00 00" + rest,
        Needs.SOUND_FORMAT,
        manager::copy,
        Trait.HAS_SERVICE_ACTION,
        Trait.RUNS_ALONE);
    table.add(
        "RECEIVE COPY STATUS(LID1)",
        "84 00 FF" + rest,
        Needs.NO_FORMAT_RUNNING,
        manager::status,
        Trait.HAS_SERVICE_ACTION,
        Trait.PASSES_PERSISTENT_RESERVATIONS,
        Trait.RUNS_ALONE);
    table.add(
        "RECEIVE COPY OPERATING PARAMETERS",
        "84 03 00~FF" + rest,
        Needs.NO_FORMAT_RUNNING,
        manager::parameters,
        Trait.HAS_SERVICE_ACTION,
        Trait.PASSES_PERSISTENT_RESERVATIONS);
    table.add(
        "RECEIVE COPY FAILURE DETAILS(LID1)",
        "84 04 FF" + rest,
        Needs.NO_FORMAT_RUNNING,
        manager::failureDetails,
        Trait.HAS_SERVICE_ACTION,
        Trait.PASSES_PERSISTENT_RESERVATIONS,
        Trait.RUNS_ALONE);
  }
}
