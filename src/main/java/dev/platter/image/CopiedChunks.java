package dev.platter.image;

import java.util.BitSet;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The chunks that a snapshot holds itself. It takes memory only for the gibibytes that have some.
 */
final class CopiedChunks {
  private static final int GROUP_CHUNKS = 1 << 14;

  /** Stands for every group that is complete, so that a format of the whole drive costs little. */
  private static final BitSet FULL = new BitSet();

  static {
    FULL.set(0, GROUP_CHUNKS);
  }

  private final NavigableMap<Long, BitSet> groups = new TreeMap<>();

  synchronized boolean has(long position) {
    long chunk = position >> ChunkSet.CHUNK_SHIFT;
    BitSet group = groups.get(chunk / GROUP_CHUNKS);
    return group != null && group.get((int) (chunk % GROUP_CHUNKS));
  }

  /** Adds every chunk that the bytes from {@code start} up to {@code end} touch. */
  synchronized void add(long start, long end) {
    long endChunk = (end + ChunkSet.CHUNK_BYTES - 1) >> ChunkSet.CHUNK_SHIFT;
    for (long chunk = start >> ChunkSet.CHUNK_SHIFT;
        chunk < endChunk;
        chunk += GROUP_CHUNKS - chunk % GROUP_CHUNKS) {
      long number = chunk / GROUP_CHUNKS;
      BitSet group = groups.computeIfAbsent(number, key -> new BitSet());
      if (!group.equals(FULL)) {
        group.set(
            (int) (chunk % GROUP_CHUNKS),
            (int) Math.min(GROUP_CHUNKS, endChunk - number * GROUP_CHUNKS));
        if (group.equals(FULL)) {
          groups.put(number, FULL);
        }
      }
    }
  }

  /**
   * A later position, up to which the chunks are all held or all not; it may lie past the image.
   */
  synchronized long endOfRun(long position) {
    long chunk = position >> ChunkSet.CHUNK_SHIFT;
    long number = chunk / GROUP_CHUNKS;
    BitSet group = groups.get(number);
    if (group == null) {
      Long next = groups.higherKey(number);
      return next == null ? Long.MAX_VALUE : (next * GROUP_CHUNKS) << ChunkSet.CHUNK_SHIFT;
    }
    int index = (int) (chunk % GROUP_CHUNKS);
    int change = group.get(index) ? group.nextClearBit(index) : group.nextSetBit(index);
    return (number * GROUP_CHUNKS + (change < 0 ? GROUP_CHUNKS : change)) << ChunkSet.CHUNK_SHIFT;
  }
}
