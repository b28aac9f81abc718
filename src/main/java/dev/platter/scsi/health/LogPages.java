package dev.platter.scsi.health;

import dev.platter.drive.Drive;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.Health.Count;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.state.FormatRecord;
import dev.platter.scsi.Condition;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The content of the log pages. A page's key is its code, followed by its subpage code if any. */
final class LogPages {
  /** Control bytes. */
  private static final int COUNTER = 0x00;

  private static final int BINARY_LIST = 0x03;
  private static final int SELF_TEST_SLOTS = 20;

  static final int BACKGROUND_SCAN = 0x15;

  /** The counters that LOG SELECT resets, by page: bytes, recovered errors and failures. */
  static final Map<Integer, List<Count>> COUNTERS =
      Map.of(
          0x02, List.of(Count.BYTES_WRITTEN, Count.WRITES_RECOVERED, Count.WRITES_FAILED),
          0x03, List.of(Count.BYTES_READ, Count.READS_RECOVERED, Count.READS_FAILED),
          0x05, List.of(Count.BYTES_VERIFIED, Count.VERIFIES_RECOVERED, Count.VERIFIES_FAILED),
          0x06, List.of(Count.HOST_FAILURES));

  /** One log parameter. */
  record Parameter(int code, int control, ByteBuffer value) {}

  final SortedMap<Integer, Supplier<List<Parameter>>> byKey =
      new TreeMap<>(Comparator.comparingInt(key -> key > 0xFF ? key : key << 8));
  private final LogicalUnit unit;
  private final Drive drive;
  private final Health health;

  LogPages(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    health = drive.health();
    for (int page : List.of(0x02, 0x03, 0x05)) {
      byKey.put(page, () -> errorCounters(Objects.requireNonNull(COUNTERS.get(page))));
    }
    byKey.put(0x06, () -> List.of(counter(0, Count.HOST_FAILURES)));
    byKey.put(0x08, this::formatStatus);
    byKey.put(
        0x0D,
        () -> List.of(number(0, drive.model().mechanics().temperature(), 2), number(1, 0xFF, 2)));
    byKey.put(0x0E, () -> List.of(number(4, health.count(Count.SPIN_UPS), 4)));
    byKey.put(0x10, this::selfTestResults);
    byKey.put(BACKGROUND_SCAN, this::backgroundScan);
    byKey.put(0x1501, this::pendingDefects);
    byKey.put(
        0x2F,
        () ->
            List.of(
                number(
                    0,
                    unit.exceptions().current() << 16
                        | drive.model().mechanics().temperature() << 8,
                    4)));
    byKey.keySet().retainAll(drive.model().capabilities().logPages());
  }

  /** Every error that the drive corrects takes a retry. */
  private List<Parameter> errorCounters(List<Count> counts) {
    Count recovered = counts.get(1);
    return List.of(
        new Parameter(0, COUNTER, bytes(0, 8)),
        new Parameter(1, COUNTER, bytes(0, 8)),
        counter(2, recovered),
        counter(3, recovered),
        counter(4, recovered),
        counter(5, counts.get(0)),
        counter(6, counts.get(2)));
  }

  /** All ones means "not available": no format yet, or the latest one failed. */
  private List<Parameter> formatStatus() {
    FormatRecord format = drive.lastFormat();
    if (format == null) {
      return List.of(
          number(0, -1, 4), number(1, -1, 8), number(2, -1, 8), number(3, -1, 8), number(4, -1, 4));
    }
    return List.of(
        new Parameter(
            0, BINARY_LIST, ByteBuffer.wrap(HexFormat.of().parseHex(format.parameters()))),
        number(1, format.certified(), 8),
        number(2, format.sparesUsed(), 8),
        number(3, drive.defects().reassignments() - format.sparesUsed(), 8),
        number(4, drive.poweredSinceFormat().toMinutes(), 4));
  }

  private List<Parameter> selfTestResults() {
    List<SelfTests.Run> runs = drive.selfTests().history();
    List<Parameter> results = new ArrayList<>();
    for (int slot = 0; slot < SELF_TEST_SLOTS; slot++) {
      results.add(
          new Parameter(
              slot + 1,
              BINARY_LIST,
              slot < runs.size() ? encode(runs.get(slot)) : ByteBuffer.allocate(16)));
    }
    return results;
  }

  private static ByteBuffer encode(SelfTests.Run run) {
    int code = (run.kind() == SelfTests.Kind.SHORT ? 1 : 2) + (run.foreground() ? 4 : 0);
    int result =
        switch (run.result()) {
          case PASSED -> 0x0;
          case ABORTED -> 0x1;
          case INTERRUPTED -> 0x2;
          case READ_FAILURE -> 0x5; // in the first segment, which is the only one
          case RUNNING -> 0xF;
        };
    boolean failed = run.result() == SelfTests.Result.READ_FAILURE;
    return ByteBuffer.allocate(16)
        .put((byte) (code << 5 | result))
        .put((byte) (failed ? 1 : 0))
        .putShort((short) (result == 0xF ? 0 : Math.min(run.hour(), 0xFFFF)))
        .putLong(run.lba())
        .putInt(failed ? Condition.UNRECOVERED_READ_ERROR.triple() << 8 : 0)
        .flip();
  }

  private List<Parameter> backgroundScan() {
    short scans = (short) Math.min(health.count(Count.BACKGROUND_SCANS), 0xFFFF);
    ByteBuffer status = ByteBuffer.allocate(12).putInt((int) health.poweredTime().toMinutes());
    // 08h is "waiting for the interval timer".
    status.putShort((short) (unit.modes().scansInBackground() ? 0x08 : 0));
    status.putShort(scans).putShort((short) 0).putShort(scans);
    List<Parameter> results =
        new ArrayList<>(List.of(new Parameter(0, BINARY_LIST, status.flip())));
    Set<Long> pending = health.pendingDefects().keySet();
    for (Health.Finding finding : health.findings()) {
      // Reassigned by the drive, still to be done, or done since by a write.
      int reassign =
          finding.reallocated()
              ? 2
              : !finding.unreadable() || pending.contains(finding.lba()) ? 1 : 6;
      Condition sense =
          finding.unreadable()
              ? Condition.UNRECOVERED_READ_ERROR
              : finding.reallocated()
                  ? Condition.RECOVERED_DATA_REALLOCATED
                  : Condition.RECOVERED_DATA_RECOMMEND_REASSIGNMENT;
      ByteBuffer value = ByteBuffer.allocate(20).putInt((int) finding.minute());
      value.putInt(reassign << 28 | sense.triple() << 8).putInt(0).putLong(finding.lba());
      results.add(new Parameter(results.size(), BINARY_LIST, value.flip()));
    }
    return results;
  }

  private List<Parameter> pendingDefects() {
    SortedMap<Long, Long> pending = health.pendingDefects();
    List<Parameter> defects = new ArrayList<>(List.of(number(0, pending.size(), 4)));
    pending.forEach(
        (lba, hour) ->
            defects.add(
                new Parameter(
                    defects.size(),
                    BINARY_LIST,
                    ByteBuffer.allocate(12).putInt(hour.intValue()).putLong(lba).flip())));
    return defects;
  }

  private Parameter counter(int code, Count count) {
    return new Parameter(code, COUNTER, bytes(health.count(count), 8));
  }

  private static Parameter number(int code, long value, int width) {
    return new Parameter(code, BINARY_LIST, bytes(value, width));
  }

  private static ByteBuffer bytes(long value, int width) {
    return ByteBuffer.allocate(8).putLong(value).position(8 - width);
  }
}
