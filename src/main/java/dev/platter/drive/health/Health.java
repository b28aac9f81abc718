package dev.platter.drive.health;

import dev.platter.drive.store.StateStore;
import dev.platter.input.Checks;
import dev.platter.model.Wear;
import dev.platter.runtime.Counter;
import dev.platter.runtime.RateLimitedLog;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.slf4j.event.Level;

/**
 * The drive's counters and logs. An entry in a log is saved at once, and the counters with it and
 * at exit. A failure to save them never fails a command.
 */
public final class Health {
  /** What the drive counts. */
  public enum Count {
    BYTES_READ,
    BYTES_WRITTEN,
    BYTES_VERIFIED,
    READS_RECOVERED,
    WRITES_RECOVERED,
    VERIFIES_RECOVERED,
    READS_FAILED,
    WRITES_FAILED,
    VERIFIES_FAILED,
    HOST_FAILURES,
    POWER_CYCLES,
    SPIN_UPS,
    BACKGROUND_SCANS,
    COMMAND_ERRORS,
    LOAD_CYCLES,
    TO_ACTIVE,
    TO_IDLE_A,
    TO_IDLE_B,
    TO_IDLE_C,
    TO_STANDBY_Y,
    TO_STANDBY_Z,
    POWER_LOSSES,
    SELF_TESTS,
    /** These four are counted only where a log shows them. */
    READ_COMMANDS,
    WRITE_COMMANDS,
    LARGE_COMMANDS,
    RESETS
  }

  /** Why the drive expects to fail. */
  public enum Prediction {
    NONE,
    INJECTED,
    /** The model says so. */
    WORN,
    /** Nine tenths of the spares are gone. */
    FEW_SPARES
  }

  /** A failed ATA command, with its registers in hex. */
  public record CommandError(long hour, long millisSincePowerOn, String command, String result) {
    public CommandError {
      Checks.require(
          command.matches("[0-9a-f]{24}") && result.matches("[0-9a-f]{24}"),
          "registers are not 12 bytes of hex");
    }

    static CommandError of(Wear.PastError past) {
      String registers = "%04x0000%012x40%02x";
      return new CommandError(
          past.hour(),
          0,
          registers.formatted(0, past.lba(), past.command()),
          registers.formatted(past.error(), past.lba(), 0x51));
    }
  }

  /** The number that fits the log page. */
  static final int MAX_SELF_TESTS = 20;

  private final StateStore store;
  private final HealthFile file;
  private final Ticker ticker;
  private final boolean readOnly;
  private final Counter[] counts = new Counter[Count.values().length];
  private final long secondsAtOpen;
  private final long openNanos;
  private final Map<Long, Long> pending;
  private final List<SelfTests.Run> selfTests;
  private final ScanResults scanResults;
  private final List<CommandError> commandErrors;
  private final Set<Integer> clearedPages;

  /** The blocks that have become pending, or ceased to be, since the last save. */
  private final Set<Long> unsavedPending = new HashSet<>();

  private volatile long powerOnNanos;
  private volatile boolean failureInjected;
  private final RateLimitedLog saveFailures = new RateLimitedLog(Level.WARN);

  public Health(StateStore store, HealthFile file, Ticker ticker, boolean readOnly) {
    HealthLog log = file.stored;
    this.file = file;
    this.store = store;
    this.ticker = ticker;
    this.readOnly = readOnly;
    for (Count count : Count.values()) {
      counts[slot(count)] = new Counter();
      add(count, log.counts().getOrDefault(count, 0L));
    }
    secondsAtOpen = log.poweredSeconds();
    openNanos = ticker.nanos();
    powerOnNanos = openNanos;
    pending = new TreeMap<>(log.pending());
    selfTests = new ArrayList<>(log.selfTests());
    scanResults = new ScanResults(log.findings());
    commandErrors = new ArrayList<>(log.commandErrors());
    clearedPages = new HashSet<>(log.clearedPages());
    forgetRepaired(log.pending().keySet());
  }

  public void add(Count count, long amount) {
    counts[slot(count)].add(amount);
  }

  public long count(Count count) {
    return counts[slot(count)].sum();
  }

  public void reset(Count count) {
    counts[slot(count)].reset();
  }

  /** Notes that a log page no longer counts on from the model's values. */
  public synchronized void noteCleared(int page) {
    clearedPages.add(page);
  }

  public synchronized boolean isCleared(int page) {
    return clearedPages.contains(page);
  }

  /** The powered time less that which the drive was made with. */
  public Duration timeServed() {
    Duration time = poweredTime().minusMinutes(store.model().wear().powerOnMinutes());
    return time.isNegative() ? Duration.ZERO : time;
  }

  public int temperature() {
    return store.model().mechanics().temperature();
  }

  /** The least and the greatest temperature of the drive's life, and then since power-on. */
  public List<Integer> temperatureExtremes() {
    List<Integer> stated = store.model().wear().temperatures();
    int known = Math.min(stated.size(), count(Count.POWER_CYCLES) > 1 ? 2 : 4);
    return IntStream.range(0, 4)
        .map(
            i ->
                i >= known
                    ? temperature()
                    : i % 2 == 0
                        ? Math.min(stated.get(i), temperature())
                        : Math.max(stated.get(i), temperature()))
        .boxed()
        .toList();
  }

  public void notePowerOn() {
    powerOnNanos = ticker.nanos();
    add(Count.POWER_CYCLES, 1);
    add(Count.SPIN_UPS, 1);
    add(Count.LOAD_CYCLES, 1);
    save();
  }

  public Duration poweredTime() {
    return Duration.ofNanos(ticker.nanos() - openNanos).plusSeconds(secondsAtOpen);
  }

  public Prediction prediction() {
    if (store.model().wear().predictedFailure() != 0) {
      return Prediction.WORN;
    }
    int spares = store.state().construction().spares();
    if (spares > 0 && store.defects().map().sparesLeft() * 10 <= spares) {
      return Prediction.FEW_SPARES;
    }
    return failureInjected ? Prediction.INJECTED : Prediction.NONE;
  }

  public void injectPrediction(boolean injected) {
    failureInjected = injected;
  }

  /** The blocks that have failed and not worked since, in order, with the hour of each find. */
  public synchronized SortedMap<Long, Long> pendingDefects() {
    return new TreeMap<>(pending);
  }

  public synchronized int pendingCount() {
    return pending.size();
  }

  public synchronized List<ScanResult> scanResults() {
    return scanResults.all();
  }

  public synchronized void forgetScanResults() {
    scanResults.clear();
  }

  /**
   * A format or a sanitize operation empties both logs (SBC-4, 4.33.2 and 5.30.2.2). On an ATA
   * drive, a sector stays pending until it has been reallocated.
   */
  public synchronized void forgetMediumErrors() {
    if (!pending.isEmpty() || !scanResults.all().isEmpty()) {
      if (!store.model().ata().present()) {
        unsavedPending.addAll(pending.keySet());
        pending.clear();
      }
      scanResults.clear();
      save();
    }
  }

  public synchronized List<CommandError> commandErrors() {
    return List.copyOf(commandErrors);
  }

  public synchronized void noteCommandError(byte[] command, byte[] result) {
    long millis = Duration.ofNanos(ticker.nanos() - powerOnNanos).toMillis();
    HexFormat hex = HexFormat.of();
    add(Count.COMMAND_ERRORS, 1);
    prepend(
        commandErrors,
        new CommandError(
            poweredTime().toHours(), millis, hex.formatHex(command), hex.formatHex(result)),
        Wear.MAX_ERRORS);
    save();
  }

  /** Returns whether the logs are durable now. */
  public synchronized boolean save() {
    if (readOnly) {
      return false;
    }
    Map<Long, Long> found = new HashMap<>();
    List<Long> repaired = new ArrayList<>();
    for (long lba : unsavedPending) {
      Long hour = pending.get(lba);
      if (hour == null) {
        repaired.add(lba);
      } else {
        found.put(lba, hour);
      }
    }
    HealthLog latest = logWith(found, scanResults.unsaved());
    try {
      file.append(
          new HealthLog.Change(latest, repaired, scanResults.unchanged()),
          () -> logWith(pending, scanResults.all()));
      unsavedPending.clear();
      scanResults.noteSaved();
      return true;
    } catch (IOException e) {
      saveFailures.write("cannot save the drive's logs: " + e.getMessage());
      return false;
    }
  }

  public synchronized void noteUnrecovered(long lba) {
    if (addPending(lba)) {
      save();
    }
  }

  public synchronized void noteScan(List<ScanResult> found) {
    scanResults.add(found);
    found.stream().filter(ScanResult::unreadable).forEach(result -> addPending(result.lba()));
    add(Count.BACKGROUND_SCANS, 1);
    save();
  }

  /** Blocks have been read, written or reassigned without error (SBC-4, 6.4.8.3). */
  public synchronized void noteSuccess(Collection<Long> blocks) {
    List<Long> mended = blocks.stream().filter(pending::containsKey).toList();
    if (!mended.isEmpty()) {
      mended.forEach(pending::remove);
      unsavedPending.addAll(mended);
      save();
    }
  }

  /** Updates the scan results of blocks that an initiator has tried to mend. */
  public synchronized void noteSequel(Collection<Long> blocks, ScanResult.Sequel sequel) {
    if (scanResults.follow(blocks, sequel)) {
      save();
    }
  }

  /** Drops those of some blocks from the pending ones that have nothing wrong any more. */
  public synchronized void forgetRepaired(Collection<Long> blocks) {
    for (long lba : blocks) {
      if (pending.containsKey(lba) && !store.defects().hasTrouble(lba, 1)) {
        pending.remove(lba);
        unsavedPending.add(lba);
      }
    }
  }

  synchronized List<SelfTests.Run> selfTests() {
    return List.copyOf(selfTests);
  }

  synchronized void noteSelfTest(SelfTests.Run run, boolean replacesTheNewest) {
    if (replacesTheNewest) {
      selfTests.remove(0);
    }
    prepend(selfTests, run, MAX_SELF_TESTS);
    if (run.result() == SelfTests.Result.READ_FAILURE) {
      addPending(run.lba());
    }
    save();
  }

  /** Keeps only the newest few. */
  synchronized void forgetSelfTests(int kept) {
    selfTests.subList(kept, selfTests.size()).clear();
  }

  private boolean addPending(long lba) {
    boolean added =
        pending.size() < Wear.MAX_PENDING
            && store.defects().hasTrouble(lba, 1)
            && pending.putIfAbsent(lba, poweredTime().toHours()) == null;
    if (added) {
      unsavedPending.add(lba);
    }
    return added;
  }

  private HealthLog logWith(Map<Long, Long> somePending, List<ScanResult> someResults) {
    Map<Count, Long> totals = new EnumMap<>(Count.class);
    Arrays.stream(Count.values()).forEach(count -> totals.put(count, count(count)));
    return new HealthLog(
        totals,
        poweredTime().toSeconds(),
        somePending,
        selfTests,
        someResults,
        commandErrors,
        clearedPages);
  }

  private static <T> void prepend(List<T> log, T entry, int limit) {
    log.add(0, entry);
    log.subList(Math.min(limit, log.size()), log.size()).clear();
  }

  @SuppressWarnings("EnumOrdinal") // Only an index, and faster than a map on the data path.
  private static int slot(Count count) {
    return count.ordinal();
  }
}
