package dev.platter.model;

import dev.platter.model.key.Key;
import java.util.List;

/**
 * The state in which a drive of the model is made. Its counters go on from here, so an upgrade
 * keeps all of it.
 *
 * @param blockSize zero for the usual one
 * @param temperatures the least and the greatest of its life, and then since power-on; or none
 * @param readCounters parameters 0 to 6 of the log page, and likewise for writes and verifies
 * @param cacheCounters the parameters of log page 37h; one alone gives Hitachi's form of it
 * @param formatStatus parameters 1 to 4 of log page 08h until the first format; or none
 * @param pendingBlocks where some of the pending defects are
 * @param predictedFailure its additional sense code and qualifier; zero for none
 * @param selfTests the newest first, and likewise {@code pastErrors}
 */
public record Wear(
    @Key(name = "block-size", isSize = true, max = 1 << 16, otherwise = "0", fixed = true)
        int blockSize,
    @Key(name = "alignment-offset", isSize = true, max = 1 << 16, otherwise = "0", fixed = true)
        int alignmentOffset,
    @Key(name = "protection", max = 3, otherwise = "0", fixed = true) int protection,
    @Key(name = "power-on-minutes", max = 1 << 24, otherwise = "0", fixed = true)
        int powerOnMinutes,
    @Key(name = "start-stop-cycles", max = 0xFFFFFFFFL, otherwise = "0", fixed = true)
        long startStopCycles,
    @Key(name = "load-cycles", max = 0xFFFFFFFFL, otherwise = "0", fixed = true) long loadCycles,
    @Key(name = "temperatures", min = -127, max = 127, maxItems = 4, otherwise = "[]", fixed = true)
        List<Integer> temperatures,
    @Key(name = "endurance-used", max = 255, otherwise = "0", fixed = true) int enduranceUsed,
    @Key(
            name = "read-counters",
            max = Wear.MAX_COUNT,
            minItems = 7,
            maxItems = 7,
            otherwise = Wear.ZEROS,
            fixed = true)
        List<Long> readCounters,
    @Key(
            name = "write-counters",
            max = Wear.MAX_COUNT,
            minItems = 7,
            maxItems = 7,
            otherwise = Wear.ZEROS,
            fixed = true)
        List<Long> writeCounters,
    @Key(
            name = "verify-counters",
            max = Wear.MAX_COUNT,
            minItems = 7,
            maxItems = 7,
            otherwise = Wear.ZEROS,
            fixed = true)
        List<Long> verifyCounters,
    @Key(name = "non-medium-errors", max = Wear.MAX_COUNT, otherwise = "0", fixed = true)
        long nonMediumErrors,
    @Key(
            name = "cache-counters",
            max = Wear.MAX_COUNT,
            minItems = 1,
            maxItems = 5,
            otherwise = "[0]")
        List<Long> cacheCounters,
    @Key(name = "background-scans", max = 0xFFFF, otherwise = "0", fixed = true)
        int backgroundScans,
    @Key(
            name = "format-status",
            min = -1,
            max = Wear.MAX_COUNT,
            maxItems = 4,
            otherwise = "[]",
            fixed = true)
        List<Long> formatStatus,
    @Key(name = "grown-defects", max = Wear.MAX_GROWN, otherwise = "0", fixed = true)
        int grownDefects,
    @Key(name = "pending-defects", max = Wear.MAX_PENDING, otherwise = "0", fixed = true)
        int pendingDefects,
    @Key(name = "pending-blocks", otherwise = "[]", fixed = true) List<PendingBlock> pendingBlocks,
    @Key(name = "predicted-failure", isCode = true, max = 0xFFFF, otherwise = "0", fixed = true)
        int predictedFailure,
    @Key(name = "self-tests", maxItems = 20, otherwise = "[]", fixed = true)
        List<PastTest> selfTests,
    @Key(name = "ata-error-count", max = 0xFFFF, otherwise = "0", fixed = true) int errorCount,
    @Key(name = "ata-errors", maxItems = Wear.MAX_ERRORS, otherwise = "[]", fixed = true)
        List<PastError> pastErrors) {

  /** With these, a fifth of the most spares that a drive can have are still free. */
  public static final int MAX_GROWN = 26_000;

  /** The number that fits the log page. */
  public static final int MAX_PENDING = 4000;

  public static final int MAX_ERRORS = 24;

  static final long MAX_COUNT = 1L << 62;
  static final String ZEROS = "[0, 0, 0, 0, 0, 0, 0]";

  /** An entry of the pending defects log. */
  public record PendingBlock(
      @Key(name = "lba", max = Mechanics.MAX_BYTES, otherwise = "") long lba,
      @Key(name = "hour", max = 0xFFFFFFFFL, otherwise = "0") long hour) {}

  /** How much a self-test reads. */
  public enum TestKind {
    SHORT,
    EXTENDED,
    CONVEYANCE,
    SELECTIVE
  }

  /** How a self-test ended. */
  public enum TestResult {
    PASSED,
    ABORTED,
    INTERRUPTED,
    FAILED
  }

  /**
   * An entry of the self-test log.
   *
   * @param lba of the block that it failed on; negative for none
   */
  public record PastTest(
      @Key(name = "kind", otherwise = "\"short\"") TestKind kind,
      @Key(name = "foreground", otherwise = "false") boolean foreground,
      @Key(name = "result", otherwise = "\"passed\"") TestResult result,
      @Key(name = "hour", max = 0xFFFF, otherwise = "") int hour,
      @Key(name = "lba", min = -1, max = Mechanics.MAX_BYTES, otherwise = "-1") long lba) {
    /** Whether it shows that every block could be read. */
    public boolean clearsEarlierFailures() {
      return kind == TestKind.EXTENDED && result == TestResult.PASSED;
    }
  }

  /** An entry of the ATA error log, with the command's code and the error register. */
  public record PastError(
      @Key(name = "hour", max = 0xFFFF, otherwise = "") int hour,
      @Key(name = "command", isCode = true, max = 255, otherwise = "") int command,
      @Key(name = "error", isCode = true, max = 255, otherwise = "") int error,
      @Key(name = "lba", max = (1L << 48) - 1, otherwise = "0") long lba) {}
}
