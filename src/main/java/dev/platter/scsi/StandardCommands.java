package dev.platter.scsi;

import static dev.platter.scsi.Command.Needs.NOTHING;
import static dev.platter.scsi.Command.Needs.NO_FORMAT_RUNNING;
import static dev.platter.scsi.Command.Needs.SOUND_FORMAT;
import static dev.platter.scsi.Command.Needs.SPINNING;
import static dev.platter.scsi.Command.Trait.HAS_RANGE;
import static dev.platter.scsi.Command.Trait.HAS_SERVICE_ACTION;
import static dev.platter.scsi.Command.Trait.ONLY_READS;
import static dev.platter.scsi.Command.Trait.PASSES_ALL_RESERVATIONS;
import static dev.platter.scsi.Command.Trait.PASSES_PERSISTENT_RESERVATIONS;
import static dev.platter.scsi.Command.Trait.READS_BLOCKS;
import static dev.platter.scsi.Command.Trait.RUNS_AFTER_FAILED_SANITIZE;
import static dev.platter.scsi.Command.Trait.RUNS_ALONE;
import static dev.platter.scsi.Command.Trait.WRITES_MEDIUM;

import dev.platter.drive.Model;
import dev.platter.drive.Rule;
import dev.platter.scsi.block.AtomicCommands;
import dev.platter.scsi.block.BlockCommands;
import dev.platter.scsi.block.LongCommands;
import dev.platter.scsi.block.ProvisioningCommands;
import dev.platter.scsi.block.ReadCapacity;
import dev.platter.scsi.format.FormatUnit;
import dev.platter.scsi.format.ReadDefectData;
import dev.platter.scsi.format.ReassignBlocks;
import dev.platter.scsi.format.Sanitize;
import dev.platter.scsi.health.LogCommands;
import dev.platter.scsi.health.SendDiagnostic;
import dev.platter.scsi.mode.ModeSelect;
import dev.platter.scsi.mode.ModeSense;
import dev.platter.scsi.primary.BufferCommands;
import dev.platter.scsi.primary.Inquiry;
import dev.platter.scsi.primary.SupportedOpcodes;
import dev.platter.scsi.primary.UnitCommands;
import dev.platter.scsi.reserve.PersistentReserveIn;
import dev.platter.scsi.reserve.PersistentReserveOut;
import dev.platter.scsi.reserve.Reservations;
import java.util.Arrays;
import java.util.List;

/** Declares each command of SPC-5 and SBC-4 once. */
final class StandardCommands {
  private static final String RANGE_10 = " FF FF FF FF 3F FF FF 00";
  private static final String RANGE_12 = " FF FF FF FF FF FF FF FF 3F 00";
  private static final String RANGE_16 = " FF FF FF FF FF FF FF FF FF FF FF FF 3F 00";
  private static final String LBA_64 = " FF FF FF FF FF FF FF FF";

  private final CommandTable table;
  private final LogicalUnit unit;
  private final Model model;

  StandardCommands(CommandTable table, LogicalUnit unit) {
    this.table = table;
    this.unit = unit;
    model = unit.drive().model();
  }

  void addAll(TranslationLayer translation) {
    addPrimary(translation);
    addPages();
    addReservations();
    addTransfers();
    addCompoundWrites();
    addLongTransfers();
    addFormat();
    addSanitize();
  }

  private void addPrimary(TranslationLayer translation) {
    UnitCommands basic = new UnitCommands(unit);
    table.add(
        "TEST UNIT READY",
        "00 00 00 00 00 00",
        SPINNING,
        basic::testUnitReady,
        PASSES_PERSISTENT_RESERVATIONS);
    table.add("REQUEST SENSE", "03 01 00 00 FF 00", NOTHING, basic::requestSense);
    table.add(
        "INQUIRY", "12 01 FF FF FF 00", NOTHING, new Inquiry(unit.drive(), translation.vpdPages()));
    table.add(
        "START STOP UNIT",
        "1B 01 00 0F F7 00",
        NO_FORMAT_RUNNING,
        basic::startStopUnit,
        RUNS_ALONE);
    table.add("REPORT LUNS", "A0 00 FF 00 00 00 FF FF FF FF 00 00", NOTHING, basic::reportLuns);
    table.add(
        "REPORT SUPPORTED OPERATION CODES",
        "A3 0C 87 FF FF FF FF FF FF FF 00 00",
        NO_FORMAT_RUNNING,
        new SupportedOpcodes(table, unit.drive()),
        HAS_SERVICE_ACTION,
        PASSES_PERSISTENT_RESERVATIONS);
    table.add(
        "SEND DIAGNOSTIC", "1D F7 00 00 00 00", SOUND_FORMAT, new SendDiagnostic(unit.drive()));

    BufferCommands buffers = new BufferCommands(unit);
    table.add(
        "WRITE BUFFER",
        "3B 1F FF FF FF FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        buffers::write,
        RUNS_ALONE);
    table.add(
        "READ BUFFER(10)",
        "3C 1F FF FF FF FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        buffers::read10,
        ONLY_READS);
    table.add(
        "READ BUFFER(16)",
        "9B 1F" + LBA_64 + " FF FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        buffers::read16,
        ONLY_READS);
  }

  private void addPages() {
    LogCommands logs = new LogCommands(unit);
    table.add(
        "LOG SELECT", "4C 03 FF FF 00 00 00 FF FF 00", NO_FORMAT_RUNNING, logs::select, RUNS_ALONE);
    table.add(
        "LOG SENSE",
        "4D 01 FF FF 00 FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        logs::sense,
        PASSES_ALL_RESERVATIONS);
    ModeSense sense = new ModeSense(unit);
    table.add("MODE SENSE(6)", "1A 08 FF FF FF 00", NO_FORMAT_RUNNING, sense::sense6, ONLY_READS);
    table.add(
        "MODE SENSE(10)",
        "5A 18 FF FF 00 00 00 FF FF 00",
        NO_FORMAT_RUNNING,
        sense::sense10,
        ONLY_READS);
    ModeSelect select = new ModeSelect(unit);
    table.add(
        "MODE SELECT(6)", "15 11 00 00 FF 00", NO_FORMAT_RUNNING, select::select6, RUNS_ALONE);
    table.add(
        "MODE SELECT(10)",
        "55 11 00 00 00 00 00 FF FF 00",
        NO_FORMAT_RUNNING,
        select::select10,
        RUNS_ALONE);
  }

  private void addReservations() {
    Reservations state = unit.reservations();
    for (String size : List.of("(6)", "(10)")) {
      String group = size.equals("(6)") ? "1" : "5";
      String zeros = " 00".repeat(size.equals("(6)") ? 5 : 9);
      table.add(
          "RESERVE" + size,
          group + "6" + zeros,
          NO_FORMAT_RUNNING,
          state::reserve,
          RUNS_ALONE,
          PASSES_ALL_RESERVATIONS);
      table.add(
          "RELEASE" + size,
          group + "7" + zeros,
          NO_FORMAT_RUNNING,
          state::release,
          RUNS_ALONE,
          PASSES_ALL_RESERVATIONS);
    }
    PersistentReserveIn in = new PersistentReserveIn(unit);
    for (int action = 0; action < PersistentReserveIn.ACTIONS; action++) {
      table.add(
          "PERSISTENT RESERVE IN",
          "5E 0" + action + " 00 00 00 00 00 FF FF 00",
          NO_FORMAT_RUNNING,
          in,
          HAS_SERVICE_ACTION,
          PASSES_ALL_RESERVATIONS);
    }
    PersistentReserveOut out = new PersistentReserveOut(unit);
    for (int action = 0; action < PersistentReserveOut.ACTIONS; action++) {
      table.add(
          "PERSISTENT RESERVE OUT",
          "5F 0" + action + " FF 00 00 FF FF FF FF 00",
          NO_FORMAT_RUNNING,
          out,
          HAS_SERVICE_ACTION,
          PASSES_ALL_RESERVATIONS,
          RUNS_ALONE);
    }
  }

  private void addTransfers() {
    ReadCapacity capacity = new ReadCapacity(unit.drive());
    table.add(
        "READ CAPACITY(10)",
        "25 00 FF FF FF FF 00 00 01 00",
        NO_FORMAT_RUNNING,
        capacity::read10,
        PASSES_ALL_RESERVATIONS);
    table.add(
        "READ CAPACITY(16)",
        "9E 10" + LBA_64 + " FF FF FF FF 01 00",
        NO_FORMAT_RUNNING,
        capacity::read16,
        HAS_SERVICE_ACTION,
        PASSES_ALL_RESERVATIONS);

    BlockCommands block = new BlockCommands(unit);
    addRanged("READ(6)", "08 1F FF FF FF 00", block::read, ONLY_READS, READS_BLOCKS);
    addRanged("WRITE(6)", "0A 1F FF FF FF 00", block::write, WRITES_MEDIUM);
    addSizes("READ", "28 A8 88", "F8", block::read, ONLY_READS, READS_BLOCKS);
    addSizes("WRITE", "2A AA 8A", "F8", block::write, WRITES_MEDIUM);
    addSizes("VERIFY", "2F AF 8F", "F6", block::verify, ONLY_READS);
    addSizes("WRITE AND VERIFY", "2E AE 8E", "F6", block::writeAndVerify, WRITES_MEDIUM);
    addSizes("SYNCHRONIZE CACHE", "35 91", "06", block::synchronizeCache);
    addSizes("PRE-FETCH", "34 90", "02", block::preFetch, ONLY_READS);

    String start32 = "7F 00 00 00 00 00 3F 18 00 ";
    String range32 = " 00" + " FF".repeat(20);
    addRanged(
        "READ(32)",
        start32 + "09 F8" + range32,
        block::read,
        HAS_SERVICE_ACTION,
        ONLY_READS,
        READS_BLOCKS);
    addRanged(
        "VERIFY(32)", start32 + "0A F6" + range32, block::verify, HAS_SERVICE_ACTION, ONLY_READS);

    addRanged(
        "WRITE(32)", start32 + "0B F8" + range32, block::write, HAS_SERVICE_ACTION, WRITES_MEDIUM);
  }

  private void addCompoundWrites() {
    AtomicCommands atomic = new AtomicCommands(unit);
    addRanged(
        "COMPARE AND WRITE",
        "89 F8" + LBA_64 + " 00 00 00 FF 3F 00",
        atomic::compareAndWrite,
        WRITES_MEDIUM,
        RUNS_ALONE);
    addSizes("ORWRITE", "8B", "F8", atomic::orWrite, WRITES_MEDIUM, RUNS_ALONE);
    addRanged(
        "WRITE ATOMIC(16)",
        "9C F8" + LBA_64 + " 00 00 FF FF 3F 00",
        atomic::writeAtomic,
        WRITES_MEDIUM,
        RUNS_ALONE);

    ProvisioningCommands space = new ProvisioningCommands(unit);
    boolean thin = ProvisioningCommands.isThin(model);
    addSizes("WRITE SAME", "41", thin ? "E8" : "E0", space::writeSame, WRITES_MEDIUM, RUNS_ALONE);
    addSizes("WRITE SAME", "93", thin ? "E9" : "E0", space::writeSame, WRITES_MEDIUM, RUNS_ALONE);
    table.add(
        "UNMAP",
        "42 00 00 00 00 00 3F FF FF 00",
        SOUND_FORMAT,
        space::unmap,
        WRITES_MEDIUM,
        RUNS_ALONE);
    if (thin) {
      table.add(
          "GET LBA STATUS",
          "9E 12" + LBA_64 + " FF FF FF FF 00 00",
          SOUND_FORMAT,
          space::getLbaStatus,
          HAS_SERVICE_ACTION,
          ONLY_READS);
    }
  }

  private void addLongTransfers() {
    LongCommands raw = new LongCommands(unit);
    table.add(
        "READ LONG(10)", "3E 02 FF FF FF FF 00 FF FF 00", SOUND_FORMAT, raw::read, ONLY_READS);
    if (model.offers(0x3E)) {
      table.add(
          "READ LONG(16)",
          "9E 11" + LBA_64 + " 00 00 FF FF 01 00",
          SOUND_FORMAT,
          raw::read,
          HAS_SERVICE_ACTION,
          ONLY_READS);
    }
    table.add(
        "WRITE LONG(10)",
        "3F C0 FF FF FF FF 00 FF FF 00",
        SOUND_FORMAT,
        raw::write,
        WRITES_MEDIUM,
        RUNS_ALONE);
    table.add(
        "WRITE LONG(16)",
        "9F D1" + LBA_64 + " 00 00 FF FF 00 00",
        SOUND_FORMAT,
        raw::write,
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM,
        RUNS_ALONE);
  }

  private void addFormat() {
    FormatUnit format = new FormatUnit(unit);
    boolean hasInterleave = model.text(Rule.FAST_FORMAT).equals("ignored");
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
  }

  private void addSanitize() {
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

  /** Adds a command on a range of blocks in the size that each opcode's group has. */
  private void addSizes(
      String name, String opcodes, String flags, Command.Handler handler, Command.Trait... traits) {
    for (String opcode : opcodes.split(" ", -1)) {
      int group = Integer.parseInt(opcode, 16) >> 5;
      String range = group == 4 ? RANGE_16 : group == 5 ? RANGE_12 : RANGE_10;
      String sized = name + "(" + (2 + range.length() / 3) + ")";
      addRanged(sized, opcode + " " + flags + range, handler, traits);
    }
  }

  private void addRanged(
      String name, String usage, Command.Handler handler, Command.Trait... traits) {
    Command.Trait[] all = Arrays.copyOf(traits, traits.length + 1);
    all[traits.length] = HAS_RANGE;
    table.add(name, usage, SOUND_FORMAT, handler, all);
  }
}
