package dev.platter.crash.state;

import dev.platter.drive.DriveException;
import dev.platter.drive.MediumEditor;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.HeapPayload;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;

/**
 * Hashes the content and the marks of states, so that equal ones are checked once. A hash is a sum
 * over blocks, so each costs only what differs from the last.
 */
final class Digest {
  /** An unmapped range that is larger than this is not read, and counts as unlike all others. */
  private static final int MAX_READ_BLOCKS = 2048;

  private final CrashRecord record;
  private final Timeline timeline;
  private final Layers layers;

  /** How far each segment, and each zone's pointer, is from the start. */
  private final long[] ofSegments;

  private final Map<Long, Long> ofZones = new HashMap<>();
  private final Map<Integer, long[]> sumsAtStart = new HashMap<>();
  private CrashState last = CrashState.at(0);
  private long total;
  private long sum;

  Digest(CrashRecord record) {
    this.record = record;
    timeline = record.timeline();
    layers = record.layers();
    ofSegments = new long[layers.count()];
  }

  /** The sum of the hashes of the first 0, 1, 2 and more blocks. That of an unmapped block is 0. */
  static long[] runningSums(long address, BlockCopy blocks) {
    long[] sums = new long[blocks.count() + 1];
    int size = blocks.data().bytes().capacity() / blocks.count();
    byte[] ones = new byte[blocks.tuples().bytes().capacity() / blocks.count()];
    Arrays.fill(ones, (byte) 0xFF);
    long blank =
        checksum(
            new BlockCopy(0, 1, new HeapPayload(size), new HeapPayload(ByteBuffer.wrap(ones))));
    for (int i = 0; i < blocks.count(); i++) {
      long content = checksum(blocks.blockAt(i));
      sums[i + 1] = sums[i] + (content == blank ? 0 : mix(mix(address + i) + content));
    }
    return sums;
  }

  long of(CrashState state) throws IOException, DriveException {
    BitSet changes = timeline.difference(last, state);
    last = state;
    for (int segment : layers.segmentsOf(changes).stream().toArray()) {
      long from = layers.startOf(segment);
      long to = layers.startOf(segment + 1);
      long hash = of(from, to, state) - atStart(from, to);
      total += hash - ofSegments[segment];
      ofSegments[segment] = hash;
    }
    for (long zone : record.zonesOf(changes)) {
      long hash = hashOf(zone, state) - hashOf(zone, CrashState.at(0));
      total += hash - Objects.requireNonNullElse(ofZones.put(zone, hash), 0L);
    }
    return total + mix(timeline.countMarksBefore(state.cut()));
  }

  /** Of the blocks between two addresses alone. */
  long of(long from, long to, CrashState state) throws IOException, DriveException {
    sum = 0;
    layers.resolve(
        from,
        to,
        state,
        (source, start, end) ->
            sum += source == null ? atStart(start, end) : source.hashOf(start, end));
    return sum;
  }

  private long hashOf(long zone, CrashState state) {
    MediumEditor.Pointer pointer = timeline.pointerOf(zone, state);
    return mix(mix(~zone) + 2 * pointer.blocks() + (pointer.finished() ? 1 : 0));
  }

  /** Within one segment. */
  private long atStart(long from, long to) throws IOException, DriveException {
    int segment = layers.segmentAt(from);
    long start = layers.startOf(segment);
    long[] sums = sumsAtStart.get(segment);
    if (sums == null) {
      MediumEditor base = record.base(Change.diskOf(start));
      long blocks = layers.startOf(segment + 1) - start;
      sums =
          blocks > MAX_READ_BLOCKS && !layers.isWritten(segment)
              ? new long[] {0, base.isHole(Change.lbaOf(start), blocks) ? 0 : mix(start)}
              : runningSums(start, base.read(Change.lbaOf(start), (int) blocks));
      sumsAtStart.put(segment, sums);
    }
    return sums[(int) Math.min(to - start, sums.length - 1)] - sums[(int) (from - start)];
  }

  private static long checksum(BlockCopy block) {
    long both = 0;
    for (Checksum crc : List.of(new CRC32C(), new CRC32())) {
      crc.update(block.data().bytes().duplicate());
      crc.update(block.tuples().bytes().duplicate());
      both = both << 32 | crc.getValue();
    }
    return both;
  }

  private static long mix(long value) {
    return new SplittableRandom(value).nextLong();
  }
}
