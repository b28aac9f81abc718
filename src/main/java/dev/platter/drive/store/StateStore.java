package dev.platter.drive.store;

import dev.platter.drive.DriveException;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.DriveState;
import dev.platter.image.StateFolder;
import dev.platter.model.Model;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Holds the current state and defects of a drive. A change is durable before anyone sees it. */
public final class StateStore {
  private final Model model;
  private final StateFolder folder;
  private final JournaledFile<StateFile, StateFile.Change> file;
  private final Ticker ticker;
  private volatile DriveState state;
  private volatile DefectState defects;
  private volatile @Nullable Capacity temporaryCapacity;

  /** The time on the ticker at which the drive would have had no time served since its format. */
  private long formattedNanos;

  /** The files may hold a change that has failed. */
  private boolean inDoubt;

  private long revision;

  private Consumer<Collection<Long>> listener = blocks -> {};

  public StateStore(StoredDrive stored, DriveFiles files, Ticker ticker) {
    this.ticker = ticker;
    folder = files.folder();
    file = files.state;
    model = stored.model();
    state = stored.state();
    defects = stored.defects();
    formattedNanos = ticker.nanos() - Duration.ofSeconds(stored.secondsSinceFormat()).toNanos();
  }

  public StateFolder folder() {
    return folder;
  }

  public Model model() {
    return model;
  }

  /** Registers who hears of the blocks that may read differently after a change. */
  public synchronized void onChange(Consumer<Collection<Long>> next) {
    listener = next;
  }

  /** It grows with each change. */
  public synchronized long revision() {
    return revision;
  }

  public DriveState state() {
    return state;
  }

  /**
   * What an initiator can reach. It differs from that of the state while a temporary one is set.
   */
  public Capacity capacity() {
    Capacity temporary = temporaryCapacity;
    return temporary == null ? state.capacity() : temporary;
  }

  /** It is not stored. Null goes back to that of the state. */
  public void setTemporaryCapacity(@Nullable Capacity next) {
    temporaryCapacity = next;
  }

  /** To look at; only this class changes it. */
  public DefectState defects() {
    return defects;
  }

  public synchronized long secondsSinceFormat() {
    return Duration.ofNanos(ticker.nanos() - formattedNanos).toSeconds();
  }

  /** The change must leave the block size alone. */
  public synchronized void update(Consumer<DriveState.Draft> change) throws DriveException {
    DriveState changed = state.edit(change);
    if (inDoubt || !changed.equals(state)) {
      append(changed, null);
      state = changed;
    }
  }

  public synchronized void update(DefectChange change) throws DriveException {
    append(null, change);
    listener.accept(defects.apply(change));
  }

  public synchronized void saveTimeServed() throws DriveException {
    append(null, null);
  }

  /** Changes anything, at a cost that grows with the number of defects. */
  public synchronized void rewrite(
      Consumer<DriveState.Draft> change, UnaryOperator<DefectTables> tables) throws DriveException {
    store(new StateFile(state.edit(change), secondsSinceFormat(), tables.apply(defects.tables())));
  }

  public synchronized void replace(DriveState next, DefectTables tables) throws DriveException {
    store(new StateFile(next, secondsSinceFormat(), tables));
  }

  /** As {@link #rewrite}, and the time served starts again. */
  public synchronized void recordFormat(
      Consumer<DriveState.Draft> change, UnaryOperator<DefectTables> tables) throws DriveException {
    store(new StateFile(state.edit(change), 0, tables.apply(defects.tables())));
    formattedNanos = ticker.nanos();
  }

  private void store(StateFile next) throws DriveException {
    DefectState rebuilt = next.drive().index(model, next.defects());
    try {
      file.rewrite(next);
      inDoubt = false;
      revision++;
    } catch (IOException e) {
      throw takeBack(e);
    }
    List<Long> affected = Arrays.stream(defects.troubleIn(0, Long.MAX_VALUE)).boxed().toList();
    defects = rebuilt;
    state = next.drive();
    listener.accept(affected);
  }

  private void append(@Nullable DriveState changed, @Nullable DefectChange change)
      throws DriveException {
    long seconds = secondsSinceFormat();
    try {
      file.append(
          new StateFile.Change(changed, seconds, change),
          () -> new StateFile(state, seconds, defects.tables()));
      inDoubt = false;
      revision++;
    } catch (IOException e) {
      throw takeBack(e);
    }
  }

  /**
   * A change may have reached its file before the failure, and would then take effect at the next
   * start.
   */
  private DriveException takeBack(IOException failure) {
    try {
      file.rewrite(new StateFile(state, secondsSinceFormat(), defects.tables()));
    } catch (IOException alsoFailing) {
      inDoubt = true;
    }
    return DriveException.ofWrite(failure);
  }
}
