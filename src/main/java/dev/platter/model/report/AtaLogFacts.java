package dev.platter.model.report;

import dev.platter.input.Numbers;
import dev.platter.input.Words;
import dev.platter.model.AtaFeature;
import dev.platter.model.SmartData;
import dev.platter.model.SmartData.Log;
import dev.platter.model.SmartData.Statistic;
import dev.platter.model.Wear;
import dev.platter.model.key.HexBytes;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The logs in smartctl's report of an ATA drive, and the features that they show it to have. */
final class AtaLogFacts {
  /** Those whose content Platter makes. */
  private static final Pattern KNOWN_LOGS =
      Pattern.compile("0[0-46-9c]|1[01]|2[12]|30|[89].|e[01]");

  private static final String STATUS = "/ata_sct_status/";
  private static final String HISTORY = "/ata_sct_temperature_history/";
  private static final String DEGREES = " ?(-?\\d+|\\?|--)";
  private static final String RANGE = ":" + DEGREES + "/" + DEGREES;
  private static final int UNKNOWN_DEGREES = -128;

  private final Report report;
  private final Findings findings;

  AtaLogFacts(Report report, Findings findings) {
    this.report = report;
    this.findings = findings;
  }

  void add(Codes<AtaFeature> features) {
    addDirectory(features);
    SelfTestFacts.add(report, findings, /* isAta= */ true);
    addErrors();
    addStatistics();
    addSct();
    findings.stateRows(
        "sata-phy-counters",
        report
            .rows(
                "(0x\\p{XDigit}{4}) ([2468]) (\\d+)\\+? ",
                "/sata_phy_event_counters/table", "/id", "/size", "/value")
            .stream()
            .map(
                row -> new SmartData.PhyCounter(row.small(0, 0), row.small(1, 2), row.number(2, 0)))
            .toList());
    if (report.has("No General Purpose Logging support")
        || !report
            .isOn(Report.JSON_ONLY, "/ata_smart_data/capabilities/gp_logging_supported")
            .orElse(true)) {
      features.with(AtaFeature.GENERAL_PURPOSE_LOGS, false).with(AtaFeature.LOG_DMA, false);
    }
    findings.omitIf(
        report.has("[1-5] (?!0 0 )\\d+ \\d+ \\w+"), "the spans of its selective self-test");
  }

  private void addDirectory(Codes<AtaFeature> features) {
    List<Log> logs =
        report.isJson()
            ? report
                .rows("", "/ata_log_directory/table", "/address", "/gp_sectors", "/smart_sectors")
                .stream()
                .map(row -> new Log(row.small(0, 0), row.small(1, 0), row.small(2, 0), 1))
                .toList()
            : report
                .rows(
                    "(0x\\p{XDigit}{2})(?:-(0x\\p{XDigit}{2}))? (GPL)?,?(SL)? (?:R/O|R/W|VS|-) (\\d+) ",
                    "")
                .stream()
                .map(
                    row ->
                        new Log(
                            row.small(0, 0),
                            row.text(2).isEmpty() ? 0 : row.small(4, 0),
                            row.text(3).isEmpty() ? 0 : row.small(4, 0),
                            row.small(1, row.small(0, 0)) - row.small(0, 0) + 1))
                .toList();
    if (logs.isEmpty()) {
      // The headings of two logs give their sizes all the same.
      findings.assume(
          "ata-logs",
          findings.base.smart().logs().stream()
              .map(
                  log ->
                      log.address() == 3
                          ? sized(log, "Comprehensive Error", "error")
                          : log.address() == 7 ? sized(log, "Self-test", "self_test") : log)
              .toList());
      return;
    }
    SortedMap<Integer, Log> byAddress = new TreeMap<>();
    for (Log log : logs) {
      IntStream.range(Math.max(1, log.address()), Math.min(256, log.address() + log.count()))
          .forEach(
              address ->
                  byAddress.merge(
                      address,
                      new Log(address, log.pages(), log.smartPages(), 1),
                      (one, other) ->
                          new Log(
                              address,
                              Math.max(one.pages(), other.pages()),
                              Math.max(one.smartPages(), other.smartPages()),
                              1)));
    }
    findings.state("ata-logs", runsOf(byAddress.values()));
    Set<Integer> addresses = byAddress.keySet();
    Map.of(
            0x08,
            AtaFeature.EPC,
            0x10,
            AtaFeature.NCQ,
            0x11,
            AtaFeature.PHY_COUNTERS,
            0x21,
            AtaFeature.STREAMING)
        .forEach((address, feature) -> features.with(feature, addresses.contains(address)));
    features.with(
        AtaFeature.NCQ_PRIORITY,
        features.has(AtaFeature.NCQ_PRIORITY) && features.has(AtaFeature.NCQ));
    long unknown =
        addresses.stream()
            .filter(address -> !KNOWN_LOGS.matcher("%02x".formatted(address)).matches())
            .count();
    findings.omitIf(unknown > 0, "the content of " + Words.count(unknown, "log"));
  }

  /** Joins neighbours of the same size. */
  private static List<Log> runsOf(Collection<Log> logs) {
    Deque<Log> runs = new ArrayDeque<>();
    for (Log log : logs) {
      Log last = runs.peekLast();
      if (last != null
          && log.equals(
              new Log(last.address() + last.count(), last.pages(), last.smartPages(), 1))) {
        runs.removeLast();
        runs.add(new Log(last.address(), last.pages(), last.smartPages(), last.count() + 1));
      } else {
        runs.add(log);
      }
    }
    return List.copyOf(runs);
  }

  private Log sized(Log log, String heading, String member) {
    return report
        .number(
            "SMART Extended " + heading + " Log Version: \\d+ \\((\\d+) sectors",
            "/ata_smart_" + member + "_log/extended/sectors")
        .map(pages -> new Log(log.address(), Report.narrowed(pages), 0, 1))
        .orElse(log);
  }

  private void addErrors() {
    String log =
        "/ata_smart_error_log/"
            + (report.has(Report.JSON_ONLY, "/ata_smart_error_log/extended")
                ? "extended"
                : "summary");
    findings.state("ata-error-count", report.count("(?:Device|ATA) Error Count", log + "/count"));
    String radix = report.isJson() ? "" : "0x";
    findings.stateRows(
        "ata-errors",
        report
            .beforeSecond("(?:Device|ATA) Error Count")
            .parts("Error \\d+ (?:\\[\\d+] )?occurred", log + "/table")
            .stream()
            .limit(Wear.MAX_ERRORS)
            .map(
                error ->
                    new Wear.PastError(
                        Report.narrowed(
                            error
                                .number("Error .* lifetime: (\\d+) hours", "/lifetime_hours")
                                .orElse(0L)),
                        register(
                            error.text(
                                "CR .*\\n[-= ]+\\n(\\p{XDigit}{2}) ",
                                "/previous_commands/0/registers/command"),
                            radix),
                        register(
                            error.text(
                                "ER .*\\n[-= ]+\\n(\\p{XDigit}{2}) ",
                                "/completion_registers/error"),
                            radix),
                        error
                            .number(
                                ".* at LBA = (0x\\p{XDigit}{1,12}) ", "/completion_registers/lba")
                            .orElse(0L)))
            .toList());
  }

  private static int register(Optional<String> digits, String radix) {
    return Report.narrowed(digits.map(text -> Numbers.integer(radix + text)).orElse(0L));
  }

  private void addStatistics() {
    List<Statistic> statistics = new ArrayList<>();
    for (Report page :
        report.parts("0x\\p{XDigit}{2} =+ .*\\(rev ", "/ata_device_statistics/pages")) {
      int number = Report.narrowed(page.number("(0x\\w\\w)", "/number").orElse(0L));
      statistics.add(
          new Statistic(
              number, 0, page.number(".*\\(rev (\\d+)\\)", "/revision").orElse(1L), true, false));
      for (Report.Row row :
          page.rows(
              "0x%02x (0x\\p{XDigit}{3}) \\d (-?\\d+~?|-) (N?)".formatted(number),
              "/table",
              "/offset",
              "/value",
              "/flags/normalized")) {
        // Before version 6.5, a tilde marked a normalized value.
        Long value = Numbers.integer(row.text(1).replace("~", ""));
        statistics.add(
            new Statistic(
                number,
                row.small(0, 0),
                value == null ? 0 : value,
                value != null,
                row.text(2).matches("N|true") || row.text(1).endsWith("~")));
      }
    }
    findings.stateRows("ata-statistics", statistics);
  }

  private void addSct() {
    Optional<Long> capabilities =
        report.number("SCT capabilities: \\((0x\\w{4})\\)", "/ata_sct_capabilities/value");
    if (report.has("General SMART Values", "/ata_smart_data")) {
      findings.assume("sct-capabilities", 0);
    }
    findings.state("sct-capabilities", capabilities);
    findings.omitIf((capabilities.orElse(0L) & 2) != 0, "SCT Long Sector Access");
    Optional<Report.Row> life =
        report.row(
            "Lifetime Min/Max Temperature" + RANGE,
            STATUS + "temperature/lifetime_min",
            STATUS + "temperature/lifetime_max");
    Optional<Report.Row> cycle =
        report.row(
            "Power Cycle Min/Max Temperature" + RANGE,
            STATUS + "temperature/power_cycle_min",
            STATUS + "temperature/power_cycle_max");
    findings.stateRows(
        "temperatures",
        Stream.concat(degreesIn(life), degreesIn(cycle))
            .takeWhile(degrees -> degrees != UNKNOWN_DEGREES)
            .toList());
    findings.state(
        "sct-status",
        report.count("SCT Status Version", STATUS + "format_version").map(this::statusOf));
    findings.state(
        "sct-history",
        report
            .count("Temperature Sampling Period", HISTORY + "sampling_period_minutes")
            .map(this::historyOf));
    if (report.has("SCT Error Recovery Control:", "/ata_sct_erc")) {
      findings.state(
          "sct-recovery",
          Stream.of("read", "write")
              .map(
                  kind ->
                      report
                          .number(kind + ": (\\d+) \\(", "/ata_sct_erc/" + kind + "/deciseconds")
                          .orElse(0L))
              .toList());
    }
  }

  private SmartData.SctStatus statusOf(long format) {
    String vendorBytes =
        report.isJson()
            ? report.rows("", STATUS + "vendor_specific", "").stream()
                .limit(32)
                .map(row -> "%02x".formatted(row.number(0, 0) & 0xFF))
                .collect(Collectors.joining())
            : report
                .row("Vendor specific:((?: \\p{XDigit}{2}){32})")
                .map(row -> row.text(0).replace(" ", ""))
                .orElse("");
    return new SmartData.SctStatus(
        Report.narrowed(format),
        small("SCT Version \\(vendor specific\\)", STATUS + "sct_version", 1),
        small("Specified Max Operating Temperature", STATUS + "temperature/op_limit_max", 0),
        report
            .row(
                "Under/Over Temperature Limit Count: (\\d+)/(\\d+)",
                STATUS + "temperature/under_limit_count",
                STATUS + "temperature/over_limit_count")
            .map(counts -> List.of(counts.number(0, 0), counts.number(1, 0)))
            .orElse(List.of(0L, 0L)),
        report.has("SMART Status: 0x", STATUS + "smart_status"),
        small("Minimum supported ERC Time Limit", STATUS + "min_erc_time", 0),
        new HexBytes(vendorBytes));
  }

  private SmartData.SctHistory historyOf(long samplingMinutes) {
    Optional<Report.Row> recommended =
        report.row(
            "Min/Max recommended Temperature" + RANGE,
            HISTORY + "temperature/op_limit_min",
            HISTORY + "temperature/op_limit_max");
    Optional<Report.Row> allowed =
        report.row(
            "Min/Max Temperature Limit" + RANGE,
            HISTORY + "temperature/limit_min",
            HISTORY + "temperature/limit_max");
    return new SmartData.SctHistory(
        Report.narrowed(samplingMinutes),
        small("Temperature Logging Interval", HISTORY + "logging_interval_minutes", 1),
        Stream.concat(degreesIn(recommended), degreesIn(allowed)).toList(),
        Math.max(1, small("Temperature History Size \\(Index\\)", HISTORY + "size", 128)));
  }

  private static Stream<Integer> degreesIn(Optional<Report.Row> range) {
    return Stream.of(0, 1)
        .map(end -> range.map(row -> row.small(end, UNKNOWN_DEGREES)).orElse(UNKNOWN_DEGREES));
  }

  private int small(String label, String pointer, long absent) {
    return Report.narrowed(report.count(label, pointer).orElse(absent));
  }
}
