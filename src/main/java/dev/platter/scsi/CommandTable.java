package dev.platter.scsi;

import static dev.platter.scsi.Command.Needs.NOTHING;
import static dev.platter.scsi.Command.Needs.NO_FORMAT_RUNNING;
import static dev.platter.scsi.Command.Needs.SOUND_FORMAT;
import static dev.platter.scsi.Command.Needs.SPINNING;
import static dev.platter.scsi.Command.Trait.HAS_SERVICE_ACTION;
import static dev.platter.scsi.Command.Trait.RUNS_ALONE;
import static dev.platter.scsi.Command.Trait.WRITES_MEDIUM;

import dev.platter.drive.Rule;
import dev.platter.scsi.block.BlockCommands;
import dev.platter.scsi.block.LongCommands;
import dev.platter.scsi.block.ReadCapacity;
import dev.platter.scsi.format.FormatUnit;
import dev.platter.scsi.format.ReadDefectData;
import dev.platter.scsi.format.ReassignBlocks;
import dev.platter.scsi.mode.ModeSelect;
import dev.platter.scsi.mode.ModeSense;
import dev.platter.scsi.primary.Inquiry;
import dev.platter.scsi.primary.LogSense;
import dev.platter.scsi.primary.SupportedOpcodes;
import dev.platter.scsi.primary.UnitCommands;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Declares each command once. Dispatch, CDB checks and the list of opcodes derive from it. */
public final class CommandTable {
  private final List<Command> commands = new ArrayList<>();
  private final Command[][] byOpcode = new Command[256][];

  private final Set<Integer> withheld = new HashSet<>();

  CommandTable(LogicalUnit unit) {
    addPrimaryCommands(unit);
    addBlockCommands(unit);
    addFormatCommands(unit);
    List<Integer> offered = unit.drive().model().numbers(Rule.COMMANDS);
    commands.stream()
        .map(Command::opcode)
        .filter(opcode -> !offered.contains(opcode))
        .forEach(withheld::add);
    commands.removeIf(command -> withheld.contains(command.opcode()));
    commands.sort(Comparator.comparingInt(Command::opcode));
    for (int opcode = 0; opcode < byOpcode.length; opcode++) {
      int wanted = opcode;
      byOpcode[opcode] =
          commands.stream().filter(c -> c.opcode() == wanted).toArray(Command[]::new);
    }
  }

  public List<Command> all() {
    return List.copyOf(commands);
  }

  /** Whether Platter has this command and the model does not. */
  boolean isWithheld(int opcode) {
    return withheld.contains(opcode);
  }

  public boolean hasServiceActions(int opcode) {
    return byOpcode[opcode].length > 0 && byOpcode[opcode][0].hasServiceAction();
  }

  /** The service action counts only for an opcode that has them. */
  public @Nullable Command find(int opcode, int serviceAction) {
    for (Command command : byOpcode[opcode]) {
      if (!command.hasServiceAction() || command.serviceAction() == serviceAction) {
        return command;
      }
    }
    return null;
  }

  private void addPrimaryCommands(LogicalUnit unit) {
    UnitCommands basic = new UnitCommands(unit);
    add("00 00 00 00 00 00", SPINNING, basic::testUnitReady);
    add("03 01 00 00 FF 00", NOTHING, basic::requestSense);
    add("12 01 FF FF FF 00", NOTHING, new Inquiry(unit.drive()));
    add("1B 01 00 0F F7 00", NO_FORMAT_RUNNING, basic::startStopUnit, RUNS_ALONE);
    add("A0 00 FF 00 00 00 FF FF FF FF 00 00", NOTHING, basic::reportLuns);
    add(
        "A3 0C 87 FF FF FF FF FF FF FF 00 00",
        NO_FORMAT_RUNNING,
        new SupportedOpcodes(this),
        HAS_SERVICE_ACTION);
    add("4D 00 FF FF 00 FF FF FF FF 00", NO_FORMAT_RUNNING, new LogSense(unit.drive()));
    ModeSense sense = new ModeSense(unit);
    add("1A 08 FF FF FF 00", NO_FORMAT_RUNNING, sense::sense6);
    add("5A 18 FF FF 00 00 00 FF FF 00", NO_FORMAT_RUNNING, sense::sense10);
    ModeSelect select = new ModeSelect(unit);
    add("15 11 00 00 FF 00", NO_FORMAT_RUNNING, select::select6, RUNS_ALONE);
    add("55 11 00 00 00 00 00 FF FF 00", NO_FORMAT_RUNNING, select::select10, RUNS_ALONE);
  }

  private void addBlockCommands(LogicalUnit unit) {
    ReadCapacity capacity = new ReadCapacity(unit.drive());
    add("25 00 FF FF FF FF 00 00 01 00", NO_FORMAT_RUNNING, capacity::read10);
    add(
        "9E 10 FF FF FF FF FF FF FF FF FF FF FF FF 01 00",
        NO_FORMAT_RUNNING,
        capacity::read16,
        HAS_SERVICE_ACTION);
    BlockCommands block = new BlockCommands(unit);
    String range10 = " FF FF FF FF 3F FF FF 00";
    String range12 = " FF FF FF FF FF FF FF FF 3F 00";
    String range16 = " FF FF FF FF FF FF FF FF FF FF FF FF 3F 00";
    add("08 1F FF FF FF 00", SOUND_FORMAT, block::read);
    add("28 F8" + range10, SOUND_FORMAT, block::read);
    add("A8 F8" + range12, SOUND_FORMAT, block::read);
    add("88 F8" + range16, SOUND_FORMAT, block::read);
    add("0A 1F FF FF FF 00", SOUND_FORMAT, block::write, WRITES_MEDIUM);
    add("2A F8" + range10, SOUND_FORMAT, block::write, WRITES_MEDIUM);
    add("AA F8" + range12, SOUND_FORMAT, block::write, WRITES_MEDIUM);
    add("8A F8" + range16, SOUND_FORMAT, block::write, WRITES_MEDIUM);
    add("2F F6" + range10, SOUND_FORMAT, block::verify);
    add("AF F6" + range12, SOUND_FORMAT, block::verify);
    add("8F F6" + range16, SOUND_FORMAT, block::verify);
    add("35 06" + range10, SOUND_FORMAT, block::synchronizeCache);
    add("91 06" + range16, SOUND_FORMAT, block::synchronizeCache);
    String start32 = "7F 00 00 00 00 00 3F 18 00 ";
    String range32 = " 00" + " FF".repeat(20);
    add(start32 + "09 F8" + range32, SOUND_FORMAT, block::read, HAS_SERVICE_ACTION);
    add(start32 + "0A F6" + range32, SOUND_FORMAT, block::verify, HAS_SERVICE_ACTION);
    add(start32 + "0B F8" + range32, SOUND_FORMAT, block::write, HAS_SERVICE_ACTION, WRITES_MEDIUM);
    LongCommands raw = new LongCommands(unit);
    String block16 = " FF FF FF FF FF FF FF FF 00 00 FF FF";
    add("3E 02 FF FF FF FF 00 FF FF 00", SOUND_FORMAT, raw::read);
    add("9E 11" + block16 + " 01 00", SOUND_FORMAT, raw::read, HAS_SERVICE_ACTION);
    add("3F C0 FF FF FF FF 00 FF FF 00", SOUND_FORMAT, raw::write, WRITES_MEDIUM, RUNS_ALONE);
    add(
        "9F D1" + block16 + " 00 00",
        SOUND_FORMAT,
        raw::write,
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM,
        RUNS_ALONE);
  }

  private void addFormatCommands(LogicalUnit unit) {
    FormatUnit format = new FormatUnit(unit);
    boolean hasInterleave = unit.drive().model().text(Rule.FAST_FORMAT).equals("ignored");
    add(
        "38 C0 FF FF FF FF 00 00 00 00",
        SPINNING,
        format::formatWithPreset,
        WRITES_MEDIUM,
        RUNS_ALONE);
    add(
        hasInterleave ? "04 FF 00 FF FF 00" : "04 FF 00 00 03 00",
        SPINNING,
        format::format,
        WRITES_MEDIUM,
        RUNS_ALONE);
    add("07 03 00 00 00 00", SOUND_FORMAT, new ReassignBlocks(unit), WRITES_MEDIUM, RUNS_ALONE);
    ReadDefectData defects = new ReadDefectData(unit.drive());
    add("37 00 1F 00 00 00 00 FF FF 00", SPINNING, defects::read10);
    add("B7 1F FF FF FF FF FF FF FF FF 00 00", SPINNING, defects::read12);
  }

  private void add(
      String usage, Command.Needs needs, Command.Handler handler, Command.Trait... traits) {
    commands.add(new Command(usage, needs, handler, traits));
  }
}
