package dev.platter.scsi.health;

import static dev.platter.scsi.unit.Command.Needs.NO_FORMAT_RUNNING;
import static dev.platter.scsi.unit.Command.Needs.SOUND_FORMAT;
import static dev.platter.scsi.unit.Command.Trait.PASSES_ALL_RESERVATIONS;
import static dev.platter.scsi.unit.Command.Trait.RUNS_ALONE;

import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.LogicalUnit;

/** The rows of the command table for logs and self-tests. */
public final class HealthFamily {

  private HealthFamily() {}

  public static void addTo(CommandTable table, LogicalUnit unit) {
    table.add(
        "SEND DIAGNOSTIC", "1D F7 00 00 00 00", SOUND_FORMAT, new SendDiagnostic(unit.drive()));
    LogCommands logs = new LogCommands(unit);
    table.add(
        "LOG SELECT", "4C 03 FF FF 00 00 00 FF FF 00", NO_FORMAT_RUNNING, logs::select, RUNS_ALONE);
    table.add(
        "LOG SENSE",
        "4D 01 FF FF 00 FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        logs::sense,
        PASSES_ALL_RESERVATIONS);
  }
}
