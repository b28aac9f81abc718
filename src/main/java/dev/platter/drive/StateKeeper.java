package dev.platter.drive;

import dev.platter.image.StateFolder;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Holds the current state of a drive. A change is durable before anyone sees it. */
final class StateKeeper {
  final Model model;
  final StateFolder folder;
  private final Ticker ticker;
  private volatile DriveState state;
  private volatile long[] troubledBlocks;
  private long countedUntilNanos;

  StateKeeper(StoredDrive stored, StateFolder folder, Ticker ticker) {
    this.folder = folder;
    this.ticker = ticker;
    model = stored.model();
    state = stored.state();
    troubledBlocks = findTroubledBlocks(state);
    countedUntilNanos = ticker.nanos();
  }

  DriveState state() {
    return state;
  }

  /** A private copy of the block map. */
  DefectMap map() {
    return new DefectMap(model, state);
  }

  /** Whether a range has a block that a transfer cannot simply copy. It allocates nothing. */
  boolean hasTrouble(long lba, int blocks) {
    long[] troubled = troubledBlocks;
    int found = Arrays.binarySearch(troubled, lba);
    int next = found >= 0 ? found : -found - 1;
    return next < troubled.length && troubled[next] < lba + blocks;
  }

  long[] troubleIn(long lba, int blocks) {
    return Arrays.stream(troubledBlocks).filter(at -> at >= lba && at < lba + blocks).toArray();
  }

  synchronized long poweredSeconds() {
    return state.poweredSeconds() + uncountedSeconds();
  }

  synchronized void update(Consumer<DriveState.Draft> change) throws DriveException {
    if (!state.edit(change).equals(state)) {
      save(change);
    }
  }

  /** Like {@link #update}, but records the time served even if nothing else changes. */
  synchronized void save(Consumer<DriveState.Draft> change) throws DriveException {
    long seconds = uncountedSeconds();
    DriveState changed = state.edit(next -> next.poweredSeconds += seconds).edit(change);
    try {
      StoredDrive.save(folder, changed);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    countedUntilNanos += Duration.ofSeconds(seconds).toNanos();
    state = changed;
    troubledBlocks = findTroubledBlocks(changed);
  }

  private long uncountedSeconds() {
    return Duration.ofNanos(ticker.nanos() - countedUntilNanos).toSeconds();
  }

  private long[] findTroubledBlocks(DriveState of) {
    return Stream.concat(
            new DefectMap(model, of).flawedBlocks().stream(), of.badBlocks().keySet().stream())
        .mapToLong(Long::longValue)
        .sorted()
        .distinct()
        .toArray();
  }
}
