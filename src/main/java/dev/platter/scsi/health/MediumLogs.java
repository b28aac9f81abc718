package dev.platter.scsi.health;

import static dev.platter.scsi.health.LogParameter.binary;
import static dev.platter.scsi.health.LogParameter.number;

import dev.platter.drive.Drive;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.ScanResult;
import dev.platter.drive.state.FormatRecord;
import dev.platter.scsi.Condition;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SortedMap;

/** The log pages of SBC-4, 6.4, which are about the medium. */
final class MediumLogs {
  private final LogicalUnit unit;
  private final Drive drive;
  private final Health health;

  MediumLogs(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    health = drive.health();
  }

  /** All ones means "not available": no format yet, or the latest one failed. */
  List<LogParameter> formatStatus() {
    FormatRecord format = drive.state().isFormatCorrupt() ? null : drive.state().lastFormat();
    if (format == null) {
      return List.of(
          number(0, -1, 4),
          number(1, beforeAnyFormat(0, 0), 8),
          number(2, beforeAnyFormat(1, 0), 8),
          number(
              3,
              beforeAnyFormat(
                  2,
                  Math.max(
                      0, drive.defects().reassignments() - drive.model().wear().grownDefects())),
              8),
          number(4, beforeAnyFormat(3, health.timeServed().toMinutes()), 4));
    }
    byte[] list = HexFormat.of().parseHex(format.parameters());
    // Each parameter is a multiple of four bytes.
    byte[] padded = Arrays.copyOf(list, Math.min(list.length + 3, 0xFF) & -4);
    long blocksInSector = drive.physicalBlocks().size();
    return List.of(
        list.length == 0
            ? number(0, -1, 4)
            : binary(0, ByteBuffer.allocate(padded.length).put(padded)),
        number(1, format.certified(), 8),
        number(2, blocksInSector * format.sparesUsed(), 8),
        number(3, blocksInSector * (drive.defects().reassignments() - format.sparesUsed()), 8),
        number(4, drive.poweredSinceFormat().toMinutes(), 4));
  }

  List<LogParameter> backgroundScan() {
    short scans =
        (short)
            Math.min(
                drive.model().wear().backgroundScans()
                    + health.count(Health.Count.BACKGROUND_SCANS),
                0xFFFF);
    ByteBuffer status = ByteBuffer.allocate(12).putInt((int) health.poweredTime().toMinutes());
    status
        .putShort((short) unit.scan().status())
        .putShort(scans)
        .putShort((short) 0)
        .putShort(scans);
    List<LogParameter> results = new ArrayList<>(List.of(binary(0, status)));
    for (ScanResult result : health.scanResults()) {
      Condition sense =
          result.unreadable()
              ? Condition.UNRECOVERED_READ_ERROR
              : result.reallocated()
                  ? Condition.RECOVERED_DATA_REALLOCATED
                  : Condition.RECOVERED_DATA_RECOMMEND_REASSIGNMENT;
      ByteBuffer value = ByteBuffer.allocate(20).putInt((int) result.minute());
      value
          .putInt(reassignStatus(result) << 28 | sense.triple() << 8)
          .putInt(0)
          .putLong(result.lba());
      results.add(binary(results.size(), value));
    }
    return results;
  }

  /** Errors that an initiator has made with WRITE LONG are not listed. */
  List<LogParameter> pendingDefects() {
    SortedMap<Long, Long> pending = health.pendingDefects();
    pending.keySet().removeIf(drive.defectState()::isPseudoError);
    List<LogParameter> defects = new ArrayList<>(List.of(number(0, pending.size(), 4)));
    pending.forEach(
        (lba, hour) ->
            defects.add(
                binary(
                    defects.size(), ByteBuffer.allocate(12).putInt(hour.intValue()).putLong(lba))));
    return defects;
  }

  /** A worn model may have a format in its past. */
  private long beforeAnyFormat(int index, long since) {
    List<Long> stated = drive.model().wear().formatStatus();
    return drive.state().isFormatCorrupt() || index >= stated.size() || stated.get(index) < 0
        ? -1
        : stated.get(index) + since;
  }

  /** Table 184. */
  private int reassignStatus(ScanResult result) {
    ScanResult.Sequel sequel = result.sequel();
    if (sequel == null) {
      // Format versions before 4 did not record how a block was mended.
      return result.reallocated() ? 2 : drive.defectState().hasTrouble(result.lba(), 1) ? 1 : 6;
    }
    return switch (sequel) {
      case REALLOCATION_FAILED -> 4;
      case WRITTEN -> 6;
      case REASSIGNED -> 7;
      case REASSIGN_FAILED -> 8;
    };
  }
}
