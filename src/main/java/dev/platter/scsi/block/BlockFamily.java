package dev.platter.scsi.block;

import static dev.platter.scsi.unit.Command.Needs.NO_FORMAT_RUNNING;
import static dev.platter.scsi.unit.Command.Needs.SOUND_FORMAT;
import static dev.platter.scsi.unit.Command.Trait.HAS_RANGE;
import static dev.platter.scsi.unit.Command.Trait.HAS_SERVICE_ACTION;
import static dev.platter.scsi.unit.Command.Trait.ONLY_READS;
import static dev.platter.scsi.unit.Command.Trait.PASSES_ALL_RESERVATIONS;
import static dev.platter.scsi.unit.Command.Trait.READS_BLOCKS;
import static dev.platter.scsi.unit.Command.Trait.RUNS_ALONE;
import static dev.platter.scsi.unit.Command.Trait.WRITES_MEDIUM;

import dev.platter.model.Model;
import dev.platter.scsi.unit.CdbUsage;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Arrays;

/** The rows of the command table for the commands on blocks. */
public final class BlockFamily {
  private static final String RANGE_10 = " FF FF FF FF 00~3F FF FF 00";
  private static final String RANGE_12 = " FF FF FF FF FF FF FF FF 00~3F 00";
  private static final String RANGE_16 = " FF FF FF FF FF FF FF FF FF FF FF FF 00~3F/C0 00";
  private static final String START_32 = "7F 00 00 00 00 00 00~3F 18 00 ";
  private static final String RANGE_32 = " 00" + " FF".repeat(20);
  private static final String LBA_64 = " FF FF FF FF FF FF FF FF";

  private final CommandTable table;
  private final LogicalUnit unit;
  private final Model model;

  private BlockFamily(CommandTable table, LogicalUnit unit) {
    this.table = table;
    this.unit = unit;
    model = unit.drive().model();
  }

  public static void addTo(CommandTable table, LogicalUnit unit) {
    BlockFamily family = new BlockFamily(table, unit);
    family.addTransfers();
    family.addCompoundWrites();
    family.addLongTransfers();
    family.addSeeks();
  }

  private void addTransfers() {
    ReadCapacity capacity = new ReadCapacity(unit);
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
    addRanged("WRITE(6)", "0A 1F FF FF FF 00", block.inOrder(block::write), WRITES_MEDIUM);
    addSizes("READ", "28 A8 88", flags(0x18), block::read, ONLY_READS, READS_BLOCKS);
    addSizes("WRITE", "2A AA 8A", flags(0x18), block.inOrder(block::write), WRITES_MEDIUM);
    addSizes("VERIFY", "2F AF 8F", flags(0x16), block::verify, ONLY_READS);
    addSizes(
        "WRITE AND VERIFY",
        "2E AE 8E",
        flags(0x16),
        block.inOrder(block::writeAndVerify),
        WRITES_MEDIUM);
    addSizes("SYNCHRONIZE CACHE", "35 91", "00~06", block::synchronizeCache);
    addSizes("PRE-FETCH", "34 90", "00~02", block::preFetch, ONLY_READS);

    addRanged(
        "READ(32)",
        START_32 + "09 F8" + RANGE_32,
        block::read,
        HAS_SERVICE_ACTION,
        ONLY_READS,
        READS_BLOCKS);
    addRanged(
        "VERIFY(32)", START_32 + "0A F6" + RANGE_32, block::verify, HAS_SERVICE_ACTION, ONLY_READS);

    addRanged(
        "WRITE(32)",
        START_32 + "0B F8" + RANGE_32,
        block.inOrder(block::write),
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM);
    addRanged(
        "WRITE AND VERIFY(32)",
        START_32 + "0C F6" + RANGE_32,
        block.inOrder(block::writeAndVerify),
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM);
  }

  private void addCompoundWrites() {
    AtomicCommands atomic = new AtomicCommands(unit);
    addRanged(
        "COMPARE AND WRITE",
        "89 " + flags(0x18) + LBA_64 + " 00 00 00 FF 00~3F 00",
        atomic::compareAndWrite,
        WRITES_MEDIUM,
        RUNS_ALONE);
    addSizes("ORWRITE", "8B", flags(0x18), atomic::orWrite, WRITES_MEDIUM, RUNS_ALONE);
    addRanged(
        "WRITE ATOMIC(16)",
        "9C "
            + flags(0x18)
            + LBA_64
            + (model.limits().maxAtomicBoundary() > 0 ? " FF FF" : " 00 ..")
            + " FF FF 00~3F 00",
        atomic::writeAtomic,
        WRITES_MEDIUM,
        RUNS_ALONE);

    ProvisioningCommands space = new ProvisioningCommands(unit);

    Command.Handler writeSame = (task, initiator) -> new WriteSame(unit, task, initiator).begin();
    addSizes(
        "WRITE SAME",
        "41",
        flags(model.unmapsBy(0x41) ? 0x08 : 0),
        writeSame,
        WRITES_MEDIUM,
        RUNS_ALONE);
    addSizes(
        "WRITE SAME",
        "93",
        flags(model.unmapsBy(0x93) ? 0x09 : 0),
        writeSame,
        WRITES_MEDIUM,
        RUNS_ALONE);
    addRanged(
        "WRITE SAME(32)",
        START_32 + (model.unmapsBy(0x93) ? "0D E9/1F" : "0D E0/1F") + RANGE_32,
        writeSame,
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM,
        RUNS_ALONE);
    table.add(
        "UNMAP",
        "42 00/01 00 00 00 00 00~3F FF FF 00",
        SOUND_FORMAT,
        space::unmap,
        WRITES_MEDIUM,
        RUNS_ALONE);
    if (model.isThin()) {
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
    boolean marks = model.capabilities().writeUncorrectable();
    table.add("READ LONG(10)", "3E 02/04 FF FF FF FF 00 FF FF 00", SOUND_FORMAT, raw::read);
    if (model.offers(0x3E)) {
      table.add(
          "READ LONG(16)",
          "9E 11" + LBA_64 + " 00 00 FF FF 01/02 00",
          SOUND_FORMAT,
          raw::read,
          HAS_SERVICE_ACTION);
    }
    table.add(
        "WRITE LONG(10)",
        "3F " + CdbUsage.word(0, 0xC0, marks) + "/10 FF FF FF FF 00 FF FF 00",
        SOUND_FORMAT,
        raw::write,
        WRITES_MEDIUM,
        RUNS_ALONE);
    table.add(
        "WRITE LONG(16)",
        "9F " + CdbUsage.word(0x11, 0xC0, marks) + LBA_64 + " 00 00 FF FF 00 00",
        SOUND_FORMAT,
        raw::write,
        HAS_SERVICE_ACTION,
        WRITES_MEDIUM,
        RUNS_ALONE);
  }

  private void addSeeks() {
    Command.Handler seek = new BlockCommands(unit)::seek;
    table.add("REZERO UNIT", "01 00 00 00 00 00", SOUND_FORMAT, seek);
    table.add("SEEK(6)", "0B 1F FF FF 00 00", SOUND_FORMAT, seek);
    table.add("SEEK(10)", "2B 00 FF FF FF FF 00 00 00 00", SOUND_FORMAT, seek);
  }

  /** The byte of flags: the protect code, if the model has protection, and then single bits. */
  private String flags(int bits) {
    return CdbUsage.word(bits, 0xE0, !model.protection().types().isEmpty()) + "/1F";
  }

  /** Adds a command on a range of blocks in the size that each opcode's group has. */
  private void addSizes(
      String name, String opcodes, String flags, Command.Handler handler, Command.Trait... traits) {
    for (String opcode : opcodes.split(" ", -1)) {
      int group = Integer.parseInt(opcode, 16) >> 5;
      String range = group == 4 ? RANGE_16 : group == 5 ? RANGE_12 : RANGE_10;
      String sized = name + "(" + (1 + range.split(" ", -1).length) + ")";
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
