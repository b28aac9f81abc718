package dev.platter.drive.defect;

import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * An immutable, sorted set of LBAs. A search allocates nothing. The set is kept in short runs, so
 * that a change copies one run and shares the others.
 */
final class BlockSet {
  private static final int RUN_LENGTH = 256;

  /** Each is sorted and not empty. */
  private final long[][] runs;

  private final long[] lastOfRun;

  private BlockSet(long[][] runs, long[] lastOfRun) {
    this.runs = runs;
    this.lastOfRun = lastOfRun;
  }

  static BlockSet of(LongStream lbas) {
    return new BlockSet(new long[0][], new long[0])
        .replacing(0, 0, lbas.sorted().distinct().toArray());
  }

  boolean intersects(long lba, long blocks) {
    int run = firstFrom(lastOfRun, lba);
    return run < runs.length && runs[run][firstFrom(runs[run], lba)] - lba < blocks;
  }

  long[] within(long lba, long blocks) {
    LongStream.Builder found = LongStream.builder();
    for (int run = firstFrom(lastOfRun, lba); run < runs.length; run++) {
      for (int i = firstFrom(runs[run], lba); i < runs[run].length; i++) {
        if (runs[run][i] - lba >= blocks) {
          return found.build().toArray();
        }
        found.add(runs[run][i]);
      }
    }
    return found.build().toArray();
  }

  /** The set with one block put in or taken out. */
  BlockSet with(long lba, boolean present) {
    if (intersects(lba, 1) == present) {
      return this;
    }
    if (runs.length == 0) {
      return of(LongStream.of(lba));
    }
    int run = Math.min(firstFrom(lastOfRun, lba), runs.length - 1);
    long[] old = runs[run];
    int at = firstFrom(old, lba);
    long[] changed = Arrays.copyOf(old, old.length + (present ? 1 : -1));
    if (present) {
      changed[at] = lba;
      System.arraycopy(old, at, changed, at + 1, old.length - at);
    } else {
      System.arraycopy(old, at + 1, changed, at, changed.length - at);
    }
    return replacing(run, run + 1, changed);
  }

  /** Puts sorted blocks, cut into runs of equal length, in place of some of the runs. */
  private BlockSet replacing(int from, int to, long[] sorted) {
    int count = (sorted.length + RUN_LENGTH - 1) / RUN_LENGTH;
    long[][] newRuns = Arrays.copyOf(runs, runs.length - (to - from) + count);
    long[] newLasts = Arrays.copyOf(lastOfRun, newRuns.length);
    System.arraycopy(runs, to, newRuns, from + count, runs.length - to);
    System.arraycopy(lastOfRun, to, newLasts, from + count, runs.length - to);
    for (int i = 0; i < count; i++) {
      int end = (int) ((i + 1L) * sorted.length / count);
      newRuns[from + i] = Arrays.copyOfRange(sorted, (int) ((long) i * sorted.length / count), end);
      newLasts[from + i] = sorted[end - 1];
    }
    return new BlockSet(newRuns, newLasts);
  }

  private static int firstFrom(long[] sorted, long value) {
    int found = Arrays.binarySearch(sorted, value);
    return found >= 0 ? found : -found - 1;
  }
}
