package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Lets a power cut lose the writes that were never flushed. They go to the image like any others,
 * and the cache keeps what they replaced. When it is full the oldest become safe, as a real drive
 * writes them back to make room.
 */
public final class VolatileCache {
  private static final int MAX_BYTES = 16 << 20;

  /** Bounds the heap that small blocks take. */
  private static final int MAX_BLOCKS = 32768;

  private final Medium medium;
  private final Map<Long, BlockCopy> replaced = new LinkedHashMap<>();

  public VolatileCache(Medium medium) {
    this.medium = medium;
  }

  public synchronized void write(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    int room = Math.min(MAX_BLOCKS, MAX_BYTES / medium.blockSize());
    for (long block = lba; block < lba + blocks; block++) {
      if (!replaced.containsKey(block)) {
        replaced.put(block, BlockCopy.readFrom(medium, block, 1));
      }
      if (replaced.size() > room) {
        replaced.remove(replaced.keySet().iterator().next());
      }
    }
    medium.write(lba, blocks, data, tuples);
  }

  /** Takes a range out of the cache, so that a power cut no longer loses it. */
  public synchronized void writeBack(long lba, long blocks) {
    if (blocks < replaced.size()) {
      LongStream.range(lba, lba + blocks).forEach(replaced::remove);
    } else {
      replaced.keySet().removeIf(block -> block >= lba && block - lba < blocks);
    }
  }

  /** Undoes the write of each block with this probability, and returns how many it undid. */
  public synchronized int lose(double probability, long seed) throws DriveException {
    Random random = new Random(seed);
    int lost = 0;
    for (BlockCopy old : new TreeMap<>(replaced).values()) {
      if (random.nextDouble() < probability) {
        old.writeTo(medium);
        lost++;
      }
    }
    replaced.clear();
    return lost;
  }
}
