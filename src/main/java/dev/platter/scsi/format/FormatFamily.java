package dev.platter.scsi.format;

import static dev.platter.scsi.unit.Command.Needs.SOUND_FORMAT;
import static dev.platter.scsi.unit.Command.Needs.SPINNING;
import static dev.platter.scsi.unit.Command.Trait.HAS_SERVICE_ACTION;
import static dev.platter.scsi.unit.Command.Trait.ONLY_READS;
import static dev.platter.scsi.unit.Command.Trait.RUNS_AFTER_FAILED_SANITIZE;
import static dev.platter.scsi.unit.Command.Trait.RUNS_ALONE;
import static dev.platter.scsi.unit.Command.Trait.WRITES_MEDIUM;

import dev.platter.model.FormatRules;
import dev.platter.model.Model;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.LogicalUnit;

/** The rows of the command table for formats, defect lists and sanitizing. */
public final class FormatFamily {

  private FormatFamily() {}

  public static void addTo(CommandTable table, LogicalUnit unit) {
    Model model = unit.drive().model();
    FormatUnit format = new FormatUnit(unit);
    boolean hasInterleave = model.format().fastFormat() == FormatRules.FastFormat.IGNORED;
    table.add(
        "FORMAT UNIT",
        hasInterleave ? "04 FF 00 FF FF 00" : "04 FF 00 00 03 00",
        SPINNING,
        format::format,
        WRITES_MEDIUM,
        RUNS_ALONE);
    table.add(
        "FORMAT WITH PRESET",
        "38 C0 FF FF FF FF 00 00 00 00",
        SPINNING,
        format::formatWithPreset,
        WRITES_MEDIUM,
        RUNS_ALONE);
    table.add(
        "REASSIGN BLOCKS",
        "07 03 00 00 00 00",
        SOUND_FORMAT,
        new ReassignBlocks(unit),
        WRITES_MEDIUM,
        RUNS_ALONE);
    ReadDefectData defects = new ReadDefectData(unit.drive());
    table.add(
        "READ DEFECT DATA(10)",
        "37 00 1F 00 00 00 00 FF FF 00",
        SPINNING,
        defects::read10,
        ONLY_READS);
    table.add(
        "READ DEFECT DATA(12)",
        "B7 1F FF FF FF FF FF FF FF FF 00 00",
        SPINNING,
        defects::read12,
        ONLY_READS);

    Sanitize sanitize = new Sanitize(unit);
    for (int action : Sanitize.actionsOf(model)) {
      // IMMED and AUSE share their byte with the service action.
      String usage = "48 %02X 00 00 00 00 00 FF FF 00".formatted(0xA0 | action);
      table.add(
          "SANITIZE",
          usage,
          SPINNING,
          sanitize,
          HAS_SERVICE_ACTION,
          WRITES_MEDIUM,
          RUNS_ALONE,
          RUNS_AFTER_FAILED_SANITIZE);
    }
  }
}
