package dev.platter.crash.state;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.MediumEditor;
import dev.platter.drive.medium.MediumWatcher;
import dev.platter.drive.zone.Zones;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Makes copies of a record's drives hold one state after another. It writes only the blocks in
 * which the next differs, and those that a checker has written meanwhile.
 */
public final class Stage {
  /** Some blocks of a disk. */
  public record Extent(int disk, long lba, long blocks) {}

  private record Run(@Nullable Change source, long from, long to) {}

  private final CrashRecord record;
  private final List<Drive> drives;

  /** What others have changed: the end of each range by its start, as addresses. */
  private final Map<Long, Long> touched = new ConcurrentHashMap<>();

  private CrashState shown = CrashState.at(0);
  private boolean isNew = true;
  private long revision;
  private volatile boolean isSpoiled;

  /** The drives are as at the start of the record. */
  public Stage(CrashRecord record, List<Drive> drives) {
    this.record = record;
    this.drives = drives;
    for (int disk = 0; disk < drives.size(); disk++) {
      drives.get(disk).editor().setWatcher(new Watcher(disk));
    }
  }

  /**
   * Returns the blocks that it has set. Null means that these drives cannot go back to that state,
   * as after a format or a reallocation; a new stage always can. No command may be running.
   */
  public @Nullable List<Extent> show(CrashState state) throws IOException {
    try {
      BitSet changes = record.timeline().difference(shown, state);
      List<Run> runs = runsOf(changes, state);
      if (!isNew && (isSpoiled || revision != revision() || !canRestore(runs))) {
        return null;
      }
      List<Extent> set = new ArrayList<>();
      for (Run run : runs) {
        if (run.source != null || !isNew) {
          set.add(apply(run));
        }
      }
      setPointers(changes, state);
      touched.clear();
      shown = state;
      isNew = false;
      revision = revision();
      return set;
    } catch (DriveException e) {
      throw new IOException("cannot make a state (" + e.getMessage() + "); make room in TMPDIR", e);
    }
  }

  private List<Run> runsOf(BitSet changes, CrashState state) throws IOException, DriveException {
    Layers layers = record.layers();
    List<Run> runs = new ArrayList<>();
    Layers.Sink joining =
        (source, from, to) -> {
          Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
          if (last != null && Objects.equals(last.source, source) && last.to == from) {
            runs.set(runs.size() - 1, new Run(source, last.from, to));
          } else {
            runs.add(new Run(source, from, to));
          }
        };
    for (int segment : layers.segmentsOf(changes).stream().toArray()) {
      layers.resolve(layers.startOf(segment), layers.startOf(segment + 1), state, joining);
    }
    for (Map.Entry<Long, Long> range : new TreeMap<>(touched).entrySet()) {
      layers.resolve(range.getKey(), range.getValue(), state, joining);
    }
    return runs;
  }

  private boolean canRestore(List<Run> runs) throws DriveException {
    for (Run run : runs) {
      if (run.source == null
          && !record
              .base(Change.diskOf(run.from))
              .canBeCopied(Change.lbaOf(run.from), run.to - run.from)) {
        return false;
      }
    }
    return true;
  }

  private Extent apply(Run run) throws IOException, DriveException {
    Extent extent = new Extent(Change.diskOf(run.from), Change.lbaOf(run.from), run.to - run.from);
    MediumEditor editor = drives.get(extent.disk).editor();
    if (run.source == null) {
      editor.copyFrom(record.base(extent.disk), extent.lba, extent.blocks);
    } else if (run.source.hasData()) {
      editor.put(record.read(run.source, run.from, run.to));
    } else if (run.source.zone < 0) {
      editor.unmap(extent.lba, extent.blocks);
    }
    return extent;
  }

  private void setPointers(BitSet changes, CrashState state) throws IOException {
    Set<Long> zones = record.zonesOf(changes);
    for (long address : touched.keySet()) {
      long start = record.base(Change.diskOf(address)).startOfZone(Change.lbaOf(address));
      if (start >= 0) {
        zones.add(Change.address(Change.diskOf(address), start));
      }
    }
    for (long zone : zones) {
      drives
          .get(Change.diskOf(zone))
          .editor()
          .setPointer(Change.lbaOf(zone), record.timeline().pointerOf(zone, state));
    }
    drives.stream().map(Drive::zones).filter(Objects::nonNull).forEach(Zones::closeAll);
  }

  /** A capacity that lasts only until a power cut is not stored, so it counts apart. */
  private long revision() {
    return drives.stream()
        .mapToLong(
            drive ->
                drive.editor().revision()
                    + drive.state().capacity().blocks()
                    - drive.capacity().blocks())
        .sum();
  }

  private final class Watcher implements MediumWatcher {
    private final int disk;

    Watcher(int disk) {
      this.disk = disk;
    }

    @Override
    public void written(long lba, int blocks, boolean atomic) {
      unmapped(lba, blocks);
    }

    @Override
    public void unmapped(long lba, long blocks) {
      touched.merge(Change.address(disk, lba), Change.address(disk, lba + blocks), Math::max);
    }

    @Override
    public void zoneReset(long lba, long blocks) {
      unmapped(lba, blocks);
    }

    @Override
    public void zoneFinished(long lba, long blocks) {
      unmapped(lba, 0);
    }

    @Override
    public void writtenBack(long lba, long blocks) {}

    @Override
    public void sweepBegins() {
      isSpoiled = true;
    }

    @Override
    public void lostTrack(String cause) {
      isSpoiled = true;
    }
  }
}
