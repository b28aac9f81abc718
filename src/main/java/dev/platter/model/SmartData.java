package dev.platter.model;

import dev.platter.model.key.HexBytes;
import dev.platter.model.key.Key;
import java.util.List;

/**
 * The SMART data and the logs of an ATA drive. Each count is that of a new one.
 *
 * @param offlineStatus and {@code testStatus}: their bytes until a routine has run
 * @param sctCapabilities word 206 of IDENTIFY DEVICE
 * @param sctRecovery the time limits for reads and for writes, in tenths of a second
 */
public record SmartData(
    @Key(name = "smart-revision", max = 0xFFFF, otherwise = "16") int revision,
    @Key(
            name = "smart-attributes",
            maxItems = 30,
            otherwise =
                """
        [{ id = 1, flags = 0x33, threshold = 16 }, { id = 4 }, { id = 5, flags = 0x33, threshold = 10 },
         { id = 9 }, { id = 12 }, { id = 194, flags = 0x22 }, { id = 196 }, { id = 197 }]
        """)
        List<Attribute> attributes,
    @Key(name = "smart-capabilities", isCode = true, max = 0xFFFF, otherwise = "0")
        int capabilities,
    @Key(name = "smart-offline-capabilities", isCode = true, max = 255, otherwise = "0x19")
        int offlineCapabilities,
    @Key(name = "smart-offline-seconds", max = 0xFFFF, otherwise = "0") int offlineSeconds,
    @Key(name = "smart-offline-status", isCode = true, max = 255, otherwise = "0", fixed = true)
        int offlineStatus,
    @Key(name = "smart-test-status", isCode = true, max = 0xEF, otherwise = "0", fixed = true)
        int testStatus,
    @Key(
            name = "ata-logs",
            otherwise =
                """
        [{ address = 1, smart-pages = 1 }, { address = 3, pages = 1 }, { address = 6, smart-pages = 1 },
         { address = 7, pages = 1 }]
        """)
        List<Log> logs,
    @Key(name = "ata-statistics", otherwise = "[]") List<Statistic> statistics,
    @Key(name = "sata-phy-counters", maxItems = 50, otherwise = "[]") List<PhyCounter> phyCounters,
    @Key(name = "sct-capabilities", isCode = true, max = 0xFFFF, otherwise = "0")
        int sctCapabilities,
    @Key(name = "sct-status", otherwise = "{}") SctStatus sctStatus,
    @Key(name = "sct-history", otherwise = "{}") SctHistory sctHistory,
    @Key(name = "sct-recovery", max = 0xFFFF, minItems = 2, maxItems = 2, otherwise = "[0, 0]")
        List<Integer> sctRecovery) {

  /**
   * One row of the attribute table.
   *
   * @param threshold negative for an attribute that has none
   */
  public record Attribute(
      @Key(name = "id", min = 1, max = 255, otherwise = "") int id,
      @Key(name = "flags", isCode = true, max = 0xFFFF, otherwise = "50") int flags,
      @Key(name = "value", max = 255, otherwise = "100") int value,
      @Key(name = "worst", max = 255, otherwise = "100") int worst,
      @Key(name = "threshold", min = -1, max = 255, otherwise = "0") int threshold,
      @Key(name = "raw", max = (1L << 56) - 1, otherwise = "0") long raw) {}

  /**
   * Entries of the log directory.
   *
   * @param pages for READ LOG EXT, and {@code smartPages} for SMART READ LOG
   * @param count of logs alike, from that address on
   */
  public record Log(
      @Key(name = "address", isCode = true, min = 1, max = 255, otherwise = "") int address,
      @Key(name = "pages", max = 0xFFFF, otherwise = "0") int pages,
      @Key(name = "smart-pages", max = 255, otherwise = "0") int smartPages,
      @Key(name = "count", min = 1, max = 255, otherwise = "1") int count) {}

  /** A device statistic. That at offset 0 is the revision of its page. */
  public record Statistic(
      @Key(name = "page", isCode = true, min = 1, max = 255, otherwise = "") int page,
      @Key(name = "offset", isCode = true, max = 504, otherwise = "") int offset,
      @Key(name = "value", min = -128, max = (1L << 56) - 1, otherwise = "0") long value,
      @Key(name = "valid", otherwise = "true") boolean valid,
      @Key(name = "normalized", otherwise = "false") boolean normalized) {}

  /** An entry of log 11h. */
  public record PhyCounter(
      @Key(name = "id", isCode = true, min = 1, max = 0x8FFF, otherwise = "") int id,
      @Key(name = "bytes", min = 2, max = 8, otherwise = "2") int bytes,
      @Key(name = "count", max = Long.MAX_VALUE, otherwise = "0") long count) {}

  /**
   * The constant fields of the SCT status.
   *
   * @param excursions how often the temperature was under its limit, and over it
   * @param hasVerdict it repeats the SMART status
   */
  public record SctStatus(
      @Key(name = "format", min = 2, max = 3, otherwise = "3") int format,
      @Key(name = "version", isCode = true, max = 0xFFFF, otherwise = "1") int version,
      @Key(name = "max-operating", max = 127, otherwise = "0") int maxOperating,
      @Key(name = "excursions", max = 0xFFFFFFFFL, minItems = 2, maxItems = 2, otherwise = "[0,0]")
          List<Long> excursions,
      @Key(name = "has-verdict", otherwise = "false") boolean hasVerdict,
      @Key(name = "min-recovery", max = 0xFFFF, otherwise = "0") int minRecovery,
      @Key(name = "vendor-bytes", max = 32, otherwise = "\"\"") HexBytes vendorBytes) {}

  /**
   * The header of the temperature history.
   *
   * @param limits the least and the greatest temperature that is recommended, and that is allowed
   */
  public record SctHistory(
      @Key(name = "sampling-minutes", max = 0xFFFF, otherwise = "1") int samplingMinutes,
      @Key(name = "logging-minutes", max = 0xFFFF, otherwise = "1") int loggingMinutes,
      @Key(
              name = "limits",
              min = -128,
              max = 127,
              minItems = 4,
              maxItems = 4,
              otherwise = "[0,60,-40,70]")
          List<Integer> limits,
      @Key(name = "entries", min = 1, max = 478, otherwise = "128") int entries) {}

  /** How many pages a log has; zero if the drive lacks it. */
  public int pagesOf(int address, boolean generalPurpose) {
    return logs.stream()
        .filter(log -> address >= log.address() && address < log.address() + log.count())
        .mapToInt(log -> generalPurpose ? log.pages() : log.smartPages())
        .max()
        .orElse(0);
  }
}
