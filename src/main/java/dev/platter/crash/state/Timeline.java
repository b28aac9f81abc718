package dev.platter.crash.state;

import dev.platter.crash.record.Entry;
import dev.platter.crash.record.Entry.Kind;
import dev.platter.crash.record.Recorder;
import dev.platter.drive.Drive;
import dev.platter.drive.MediumEditor;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.input.Checks;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The changes and marks of a record, and from when on each change is durable. */
public final class Timeline {
  /** A mark, or the end of a flush. */
  public record Moment(int time, int disk, String text) {}

  private final List<Drive> drives;
  private final Tear tear;
  private final List<Change> changes = new ArrayList<>();
  private final List<Moment> marks = new ArrayList<>();
  private final List<Moment> flushes = new ArrayList<>();
  private final Map<Long, List<Change>> zones = new HashMap<>();

  /** While the entries come in: the changes that are not durable, by their times. */
  private final NavigableMap<Integer, Change> unflushed = new TreeMap<>();

  /** The changes that are pending at a cut: the index of the first, and how many. */
  private record Pending(int first, int count) {}

  /** For each cut that is worth a look. */
  private final NavigableMap<Integer, Pending> cuts = new TreeMap<>();

  private int length;
  private @Nullable Entry ending;

  /** The drives are as they were at the start. */
  Timeline(List<Drive> drives, Tear tear) {
    this.drives = drives;
    this.tear = tear;
  }

  /** An entry that does not fit is an IllegalArgumentException. */
  void add(Entry entry, long positionOfData) {
    Checks.require(ending == null && entry.disk() < drives.size(), "an event is out of place");
    switch (entry.kind()) {
      case WRITE, ATOMIC_WRITE, UNMAP, ZONE_RESET, ZONE_FINISH -> addChange(entry, positionOfData);
      case COMPLETED, FORCED -> complete(entry);
      case FLUSH -> flush(entry);
      case MARK -> {
        Checks.require(Recorder.fitsALine(entry.text()), "a mark is not one line");
        marks.add(new Moment(length, 0, entry.text()));
        noteCut(length);
        noteCut(length + 1);
      }
      case END, FORMAT -> ending = entry;
    }
    length++;
  }

  /** After the last entry. Returns that if it is one that ends a record. */
  @Nullable Entry finish() {
    noteCut(length);
    return ending;
  }

  /** The cut after the last entry. */
  public int length() {
    return length;
  }

  public List<Change> changes() {
    return changes;
  }

  public List<Moment> marks() {
    return marks;
  }

  public List<Moment> flushes() {
    return flushes;
  }

  public List<String> marksBefore(int cut) {
    return marks.subList(0, countMarksBefore(cut)).stream().map(Moment::text).toList();
  }

  int countMarksBefore(int cut) {
    return countBefore(marks, Moment::time, cut);
  }

  public int countChangesBefore(int cut) {
    return countBefore(changes, change -> change.time, cut);
  }

  /**
   * The cuts around each mark, before whatever makes a change durable, and at the end. Any other
   * cut has only states that the next of these has too.
   */
  List<Integer> cuts() {
    return List.copyOf(cuts.keySet());
  }

  /** For each of {@link #cuts}. */
  int[] countPending() {
    return cuts.values().stream().mapToInt(Pending::count).toArray();
  }

  /** At one of them. */
  List<Change> pendingAt(int cut) {
    return changes
        .subList(Objects.requireNonNull(cuts.get(cut)).first, countChangesBefore(cut))
        .stream()
        .filter(change -> change.isPendingAt(cut))
        .toList();
  }

  /** Loses whatever follows a loss in its sequential zone, which keeps only a prefix. */
  public CrashState legal(CrashState state) {
    CrashState result = state;
    Set<Long> broken = new HashSet<>();
    for (int index : zones.isEmpty() ? new int[0] : state.harmed().stream().toArray()) {
      Change first = changes.get(index);
      if (first.zone >= 0 && broken.add(first.zone)) {
        BitSet units = state.lostUnitsOf(first);
        units.set(units.nextSetBit(0), first.units());
        List<Change> all = changesOf(first.zone, state.cut());
        result =
            result
                .losing(first, units)
                .losing(all.subList(changesOf(first.zone, first.time + 1).size(), all.size()));
      }
    }
    return result;
  }

  /** Of the sequential zone at an address. */
  MediumEditor.Pointer pointerOf(long zone, CrashState state) {
    List<Change> all = changesOf(zone, state.cut());
    boolean finished = false;
    for (int i = all.size() - 1; i >= 0; i--) {
      Change change = all.get(i);
      if (change.kind == Kind.ZONE_FINISH) {
        finished = true;
      } else if (!state.lost().get(change.index)) {
        BitSet torn = state.torn().get(change.index);
        long end =
            change.kind == Kind.ZONE_RESET
                ? zone
                : torn == null ? change.end() : change.startOfUnit(torn.nextSetBit(0));
        return new MediumEditor.Pointer(end - zone, finished);
      }
    }
    MediumEditor.Pointer first =
        drives.get(Change.diskOf(zone)).editor().pointerAt(Change.lbaOf(zone));
    return new MediumEditor.Pointer(first.blocks(), finished || first.finished());
  }

  /** The indexes of the changes of which two states do not have the same. */
  BitSet difference(CrashState one, CrashState other) {
    BitSet differing = new BitSet();
    differing.set(0, countChangesBefore(one.cut()));
    differing.flip(0, countChangesBefore(other.cut()));
    differing.xor(one.lost());
    differing.xor(other.lost());
    for (int index :
        Stream.concat(one.torn().keySet().stream(), other.torn().keySet().stream()).toList()) {
      differing.set(index, !Objects.equals(one.torn().get(index), other.torn().get(index)));
    }
    return differing;
  }

  private List<Change> changesOf(long zone, int cut) {
    List<Change> all = zones.getOrDefault(zone, List.of());
    return all.subList(0, countBefore(all, change -> change.time, cut));
  }

  private void addChange(Entry entry, long positionOfData) {
    Drive drive = drives.get(entry.disk());
    Checks.require(
        entry.lba() >= 0
            && entry.blocks() > 0
            && entry.blocks() <= drive.capacity().blocks() - entry.lba(),
        "a write lies beyond the last block");
    long zone = drive.editor().startOfZone(entry.lba());
    // A write pointer stands only between physical blocks.
    PhysicalBlocks grid =
        tear == Tear.LOGICAL && zone < 0 ? new PhysicalBlocks(0, 0) : drive.physicalBlocks();
    Change change =
        new Change(
            changes.size(),
            length,
            entry,
            zone,
            tear == Tear.NONE || entry.kind() != Kind.WRITE ? null : grid,
            positionOfData);
    boolean isZoneAction = change.kind == Kind.ZONE_RESET || change.kind == Kind.ZONE_FINISH;
    Checks.require(
        zone == drive.editor().startOfZone(entry.lba() + entry.blocks() - 1)
            && (isZoneAction ? zone == entry.lba() : zone < 0 || change.kind == Kind.WRITE),
        "a write does not fit the zones");
    int blockSize = drive.capacity().blockSize();
    int tupleBytes = drive.state().protection().bytesPerBlock();
    Checks.require(
        entry.data().length == (change.hasData() ? entry.blocks() * (blockSize + tupleBytes) : 0),
        "a write does not fit the block size");
    if (change.hasData()) {
      change.sums =
          Digest.runningSums(
              change.start(),
              CrashRecord.blocksOf(
                  change.lba, (int) change.blocks, ByteBuffer.wrap(entry.data()), blockSize));
    }
    if (isZoneAction) {
      noteCut(length);
    }
    changes.add(change);
    unflushed.put(length, change);
    if (zone >= 0) {
      zones.computeIfAbsent(change.zone, key -> new ArrayList<>()).add(change);
    }
    if (isZoneAction) {
      makeDurable(change);
    }
  }

  private void complete(Entry entry) {
    Change change = unflushed.get(entry.reference());
    if (change != null) {
      change.completedAt = Math.min(change.completedAt, length);
      if (entry.kind() == Kind.FORCED) {
        makeDurable(change);
      }
    }
  }

  private void flush(Entry entry) {
    List<Change> covered =
        unflushed.values().stream()
            .filter(
                change ->
                    change.disk == entry.disk()
                        && (entry.reference() == Entry.ALL
                            || change.completedAt < entry.reference())
                        && change.lba - entry.lba() < entry.blocks()
                        && entry.lba() < change.lba + change.blocks)
            .toList();
    covered.forEach(this::makeDurable);
    if (!covered.isEmpty()) {
      flushes.add(new Moment(length, entry.disk(), ""));
    }
  }

  /** In a sequential zone, those before it go with it. */
  private void makeDurable(Change change) {
    noteCut(length);
    List<Change> run = change.zone < 0 ? List.of(change) : changesOf(change.zone, change.time + 1);
    for (int i = run.size() - 1; i >= 0 && unflushed.remove(run.get(i).time) != null; i--) {
      run.get(i).durableAt = length;
    }
  }

  private void noteCut(int cut) {
    cuts.putIfAbsent(
        cut,
        new Pending(
            unflushed.isEmpty() ? changes.size() : unflushed.firstEntry().getValue().index,
            unflushed.size()));
  }

  private static <T> int countBefore(List<T> events, ToIntFunction<T> time, int cut) {
    int low = 0;
    for (int high = events.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (time.applyAsInt(events.get(middle)) < cut) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
