package dev.platter.crash.state;

import dev.platter.drive.DriveException;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells where each block of a state comes from. It divides the disks into segments, within which no
 * change starts or ends, and keeps the changes of each in their order.
 */
final class Layers {
  /** Takes a run of blocks, by their addresses. Without a change, they are as at the start. */
  interface Sink {
    void run(@Nullable Change source, long from, long to) throws IOException, DriveException;
  }

  private final Timeline timeline;
  private final long[] bounds;
  private final int[][] stacks;

  Layers(Timeline timeline) {
    this.timeline = timeline;
    List<Change> changes = timeline.changes();
    bounds =
        LongStream.concat(
                LongStream.of(0, Long.MAX_VALUE),
                changes.stream()
                    .flatMapToLong(change -> LongStream.of(change.start(), change.end())))
            .sorted()
            .distinct()
            .toArray();
    int[] depths = new int[bounds.length - 1];
    changes.forEach(change -> segmentsOf(change).forEach(segment -> depths[segment]++));
    stacks = Arrays.stream(depths).mapToObj(int[]::new).toArray(int[][]::new);
    for (Change change : changes) {
      segmentsOf(change)
          .forEach(
              segment ->
                  stacks[segment][stacks[segment].length - depths[segment]--] = change.index);
    }
  }

  int count() {
    return stacks.length;
  }

  long startOf(int segment) {
    return bounds[segment];
  }

  int segmentAt(long address) {
    int found = Arrays.binarySearch(bounds, address);
    return found >= 0 ? found : -found - 2;
  }

  /** Whether the record has data for a segment, which bounds its size. */
  boolean isWritten(int segment) {
    return Arrays.stream(stacks[segment])
        .anyMatch(index -> timeline.changes().get(index).hasData());
  }

  /** Those that some changes cover, given by their indexes. */
  BitSet segmentsOf(BitSet changes) {
    BitSet segments = new BitSet();
    changes.stream()
        .mapToObj(timeline.changes()::get)
        .forEach(change -> segments.set(segmentAt(change.start()), segmentAt(change.end())));
    return segments;
  }

  /** Passes on the runs of a range, in their order. */
  void resolve(long from, long to, CrashState state, Sink sink) throws IOException, DriveException {
    int changes = timeline.countChangesBefore(state.cut());
    for (int segment = segmentAt(from); bounds[segment] < to; segment++) {
      int found = Arrays.binarySearch(stacks[segment], changes);
      resolve(
          stacks[segment],
          found >= 0 ? found : -found - 1,
          Math.max(from, bounds[segment]),
          Math.min(to, bounds[segment + 1]),
          state,
          sink);
    }
  }

  /** With only the lowest {@code depth} changes of a stack. */
  private void resolve(int[] stack, int depth, long from, long to, CrashState state, Sink sink)
      throws IOException, DriveException {
    int top = depth - 1;
    while (top >= 0 && state.lost().get(stack[top])) {
      top--;
    }
    Change change = top < 0 ? null : timeline.changes().get(stack[top]);
    BitSet torn = change == null ? null : state.torn().get(change.index);
    if (change == null || torn == null) {
      sink.run(change, from, to);
      return;
    }
    for (long at = from; at < to; ) {
      int unit = change.unitAt(at);
      int next = torn.get(unit) ? torn.nextClearBit(unit) : torn.nextSetBit(unit);
      long end = next < 0 ? to : Math.min(to, change.startOfUnit(next));
      if (torn.get(unit)) {
        resolve(stack, top, at, end, state, sink);
      } else {
        sink.run(change, at, end);
      }
      at = end;
    }
  }

  private IntStream segmentsOf(Change change) {
    return IntStream.range(segmentAt(change.start()), segmentAt(change.end()));
  }
}
