package dev.platter.drive;

import dev.platter.image.StateFolder;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Holds the current state of a drive. A change is durable before anyone sees it. */
final class StateKeeper {
  /** A state, and what follows from it. Nobody changes its map. */
  @SuppressWarnings("ArrayRecordComponent") // Searched on the data path.
  private record Snapshot(DriveState state, DefectMap map, long[] troubled, int sparesLeft) {
    static Snapshot of(Model model, DriveState state) {
      DefectMap map = new DefectMap(model, state);
      long[] troubled =
          Stream.concat(map.flawedBlocks().stream(), state.badBlocks().keySet().stream())
              .mapToLong(Long::longValue)
              .sorted()
              .distinct()
              .toArray();
      return new Snapshot(state, map, troubled, map.sparesLeft());
    }
  }

  final Model model;
  final StateFolder folder;
  private final Ticker ticker;
  private volatile Snapshot current;
  private long countedUntilNanos;
  private Runnable listener = () -> {};

  StateKeeper(StoredDrive stored, StateFolder folder, Ticker ticker) {
    this.folder = folder;
    this.ticker = ticker;
    model = stored.model();
    current = Snapshot.of(model, stored.state());
    countedUntilNanos = ticker.nanos();
  }

  synchronized void onChange(Runnable next) {
    listener = next;
  }

  DriveState state() {
    return current.state();
  }

  /** The block map, to look at. */
  DefectMap map() {
    return current.map();
  }

  DefectMap copyOfMap() {
    return new DefectMap(model, state());
  }

  int sparesLeft() {
    return current.sparesLeft();
  }

  /** Whether a range has a block that a transfer cannot simply copy. It allocates nothing. */
  boolean hasTrouble(long lba, long blocks) {
    long[] troubled = current.troubled();
    int next = firstFrom(troubled, lba);
    return next < troubled.length && troubled[next] < lba + blocks;
  }

  long[] troubleIn(long lba, long blocks) {
    long[] troubled = current.troubled();
    return Arrays.copyOfRange(
        troubled, firstFrom(troubled, lba), firstFrom(troubled, lba + blocks));
  }

  /** Whether a read of a block fails for a reason other than a mark that a host has set. */
  boolean isUnreadable(long lba) {
    Snapshot now = current;
    Boolean marked = now.state().badBlocks().get(lba);
    return marked == null ? now.map().flawUnder(lba) == Flaw.Kind.UNREADABLE : !marked;
  }

  synchronized long poweredSeconds() {
    return state().poweredSeconds() + uncountedSeconds();
  }

  synchronized void update(Consumer<DriveState.Draft> change) throws DriveException {
    DriveState changed = state().edit(change);
    if (!changed.equals(state())) {
      long seconds = uncountedSeconds();
      store(changed.edit(next -> next.poweredSeconds += seconds), seconds);
    }
  }

  /** Like {@link #update}, but records the time served first, even if nothing else changes. */
  synchronized void save(Consumer<DriveState.Draft> change) throws DriveException {
    long seconds = uncountedSeconds();
    store(state().edit(next -> next.poweredSeconds += seconds).edit(change), seconds);
  }

  private void store(DriveState changed, long countedSeconds) throws DriveException {
    try {
      StoredDrive.save(folder, changed);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    countedUntilNanos += Duration.ofSeconds(countedSeconds).toNanos();
    current = Snapshot.of(model, changed);
    listener.run();
  }

  private long uncountedSeconds() {
    return Duration.ofNanos(ticker.nanos() - countedUntilNanos).toSeconds();
  }

  private static int firstFrom(long[] sorted, long value) {
    int found = Arrays.binarySearch(sorted, value);
    return found >= 0 ? found : -found - 1;
  }
}
