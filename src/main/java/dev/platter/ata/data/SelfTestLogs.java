package dev.platter.ata.data;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.SelfTests;
import dev.platter.input.BlockRange;
import dev.platter.model.Wear;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** The logs of self-tests, and the selective log, in which a host names the spans to test. */
public final class SelfTestLogs {
  public static final int SELECTIVE = 0x09;

  private static final int SPANS = 5;
  private static final int CURRENT_LBA_AT = 492;
  private static final int FLAGS_AT = 502;
  private static final int SCAN_THE_REST = 0x02;

  private final Drive drive;

  public SelfTestLogs(Drive drive) {
    this.drive = drive;
  }

  /** The self-test execution status byte of the SMART data. */
  public byte status() {
    List<SelfTests.Run> runs = drive.selfTests().history();
    boolean hasRun =
        !runs.isEmpty()
            && (drive.health().count(Health.Count.SELF_TESTS) > 0
                || drive.model().wear().selfTests().isEmpty());
    return hasRun ? statusOf(runs.get(0)) : (byte) drive.model().smart().testStatus();
  }

  /** A page of the log, or of its 48-bit form. */
  public Sector results(int page, int pages, boolean extended) {
    Sector sector = new Sector();
    ByteBuffer log = sector.bytes;
    List<SelfTests.Run> runs = drive.selfTests().history();
    int inAPage = extended ? 19 : 21;
    int count = Math.min(runs.size(), inAPage * pages);
    if (page == 0) {
      log.put(0, (byte) 1).put(extended ? 2 : 508, (byte) count);
    }
    for (int slot = page * inAPage; slot < Math.min(count, (page + 1) * inAPage); slot++) {
      SelfTests.Run run = runs.get(count - 1 - slot);
      log.position(extended ? 4 + 26 * (slot % inAPage) : 2 + 24 * (slot % inAPage));
      int routine =
          switch (run.kind()) {
            case SHORT -> 1;
            case EXTENDED -> 2;
            case CONVEYANCE -> 3;
            case SELECTIVE -> 4;
          };
      log.put((byte) (routine | (run.foreground() ? 0x80 : 0)));
      log.put(statusOf(run)).putShort((short) run.hour()).put((byte) 0).putInt((int) run.lba());
      if (extended) {
        log.putShort((short) (run.lba() >> 32));
      }
    }
    return sector.summed();
  }

  /** As the host wrote it, with the place at which a selective test is running or has failed. */
  public Sector selective() throws DriveException {
    Sector log = written();
    List<BlockRange> spans = spansIn(log);
    SelfTests.Run run =
        drive.selfTests().history().stream()
            .findFirst()
            .filter(newest -> newest.kind() == Wear.TestKind.SELECTIVE)
            .orElse(null);
    log.bytes
        .putShort(0, (short) 1)
        .putLong(CURRENT_LBA_AT, 0)
        .putShort(CURRENT_LBA_AT + 8, (short) 0);
    long lba =
        run == null ? -1 : run.result() == SelfTests.Result.RUNNING ? reached(spans) : run.lba();
    for (int span = SPANS - 1; span >= 0; span--) {
      if (spans.contains(spanIn(log, span)) && spanIn(log, span).overlaps(lba, 1)) {
        log.bytes.putLong(CURRENT_LBA_AT, lba).putShort(CURRENT_LBA_AT + 8, (short) (span + 1));
      }
    }
    return log.summed();
  }

  /** Those that the host has named. They may lie anywhere, and run backwards. */
  public List<BlockRange> spans() throws DriveException {
    return spansIn(written());
  }

  public boolean scansTheRest() throws DriveException {
    return (written().bytes.get(FLAGS_AT) & SCAN_THE_REST) != 0;
  }

  private Sector written() throws DriveException {
    return Sector.of(drive.hostLogs().read(SELECTIVE), 0);
  }

  private long reached(List<BlockRange> spans) {
    long left =
        (long)
            (drive.selfTests().progress()
                * spans.stream().mapToLong(span -> span.last() - span.first() + 1).sum());
    for (BlockRange span : spans) {
      if (left <= span.last() - span.first()) {
        return span.first() + left;
      }
      left -= span.last() - span.first() + 1;
    }
    return -1;
  }

  private static List<BlockRange> spansIn(Sector log) {
    return IntStream.range(0, SPANS)
        .mapToObj(span -> spanIn(log, span))
        .filter(span -> span.first() != 0 || span.last() != 0)
        .toList();
  }

  private static BlockRange spanIn(Sector log, int span) {
    return new BlockRange(log.bytes.getLong(2 + 16 * span), log.bytes.getLong(10 + 16 * span));
  }

  /** The result, and the tenths that were left. */
  private byte statusOf(SelfTests.Run run) {
    return (byte)
        switch (run.result()) {
          case PASSED -> 0x00;
          case ABORTED, PREEMPTED -> 0x10;
          case INTERRUPTED -> 0x20;
          case OTHER_FAILURE -> 0x40;
          case READ_FAILURE ->
              0x70
                  | tenthsLeft(
                      (double) run.lba() / drive.state().maxBlocks(drive.capacity().blockSize()));
          case RUNNING -> 0xF0 | tenthsLeft(drive.selfTests().progress());
        };
  }

  private static int tenthsLeft(double done) {
    return Math.max(0, 9 - (int) (done * 10));
  }
}
