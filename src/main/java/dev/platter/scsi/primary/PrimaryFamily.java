package dev.platter.scsi.primary;

import static dev.platter.scsi.unit.Command.Needs.NOTHING;
import static dev.platter.scsi.unit.Command.Needs.NO_FORMAT_RUNNING;
import static dev.platter.scsi.unit.Command.Needs.SPINNING;
import static dev.platter.scsi.unit.Command.Trait.HAS_SERVICE_ACTION;
import static dev.platter.scsi.unit.Command.Trait.ONLY_READS;
import static dev.platter.scsi.unit.Command.Trait.PASSES_ALL_RESERVATIONS;
import static dev.platter.scsi.unit.Command.Trait.PASSES_PERSISTENT_RESERVATIONS;
import static dev.platter.scsi.unit.Command.Trait.RUNS_ALONE;
import static dev.platter.scsi.unit.Command.Trait.SPARES_THE_MEDIUM;

import dev.platter.scsi.unit.CdbUsage;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Consumer;

/** The rows of the command table for what every SCSI device has. */
public final class PrimaryFamily {

  private PrimaryFamily() {}

  public static void addTo(
      CommandTable table, LogicalUnit unit, Map<Integer, Consumer<ByteBuffer>> moreVpdPages) {
    UnitCommands basic = new UnitCommands(unit);
    table.add(
        "TEST UNIT READY",
        "00 00 00 00 00 00",
        SPINNING,
        basic::testUnitReady,
        SPARES_THE_MEDIUM,
        PASSES_PERSISTENT_RESERVATIONS);
    table.add(
        "REQUEST SENSE",
        "03 "
            + CdbUsage.word(0, 0x01, unit.drive().model().capabilities().descriptorSense())
            + " 00 00 FF 00",
        NOTHING,
        basic::requestSense);
    table.add("INQUIRY", "12 01/02 FF FF FF 00", NOTHING, new Inquiry(unit, moreVpdPages));
    StartStopUnit startStop = new StartStopUnit(unit);
    table.add(
        "START STOP UNIT",
        "1B 01 00 " + CdbUsage.word(0, 0x0F, startStop.hasModifiers()) + " F5~02 00",
        NO_FORMAT_RUNNING,
        startStop,
        RUNS_ALONE);
    table.add("REPORT LUNS", "A0 00 FF 00 00 00 FF FF FF FF 00 00", NOTHING, basic::reportLuns);
    table.add(
        "REPORT SUPPORTED OPERATION CODES",
        "A3 0C 87 FF FF FF FF FF FF FF 00 00",
        NO_FORMAT_RUNNING,
        new SupportedOpcodes(table, unit.drive()),
        HAS_SERVICE_ACTION,
        ONLY_READS);

    table.add(
        "REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS",
        "A3 0D 80 00 00 00 FF FF FF FF 00 00",
        NO_FORMAT_RUNNING,
        basic::reportTaskManagementFunctions,
        HAS_SERVICE_ACTION,
        ONLY_READS);
    IdentifyingInformation information = new IdentifyingInformation(unit);
    table.add(
        "REPORT IDENTIFYING INFORMATION",
        "A3 05 00 00 00 .. FF FF FF FF 00/01 00",
        NO_FORMAT_RUNNING,
        information::report,
        HAS_SERVICE_ACTION,
        PASSES_ALL_RESERVATIONS);
    table.add(
        "SET IDENTIFYING INFORMATION",
        "A4 06 00 00 00 .. FF FF FF FF 00/01 00",
        NO_FORMAT_RUNNING,
        information::set,
        HAS_SERVICE_ACTION,
        RUNS_ALONE);
    PortGroupCommands groups = new PortGroupCommands(unit);
    table.addForPorts(
        unit.ports(),
        "REPORT TARGET PORT GROUPS",
        "A3 2A 00 00 00 00 FF FF FF FF 00 00",
        groups::report,
        HAS_SERVICE_ACTION,
        PASSES_ALL_RESERVATIONS);
    table.addForPorts(
        unit.ports(),
        "SET TARGET PORT GROUPS",
        "A4 0A 00 00 00 00 FF FF FF FF 00 00",
        groups::set,
        HAS_SERVICE_ACTION,
        RUNS_ALONE);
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
        "9B 1F FF FF FF FF FF FF FF FF FF FF FF FF FF 00",
        NO_FORMAT_RUNNING,
        buffers::read16,
        ONLY_READS);
  }
}
