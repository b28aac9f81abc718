package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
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
      // The first write after FFMT 2 goes through, since a block cannot become unwritten again.
      if (!replaced.containsKey(block)
          && medium.store().first(/* written= */ true, block, block + 1) == block) {
        replaced.put(block, BlockCopy.readFrom(medium, block, 1));
      }
      if (replaced.size() > room) {
        replaced.remove(replaced.keySet().iterator().next());
      }
    }
    medium.write(lba, blocks, data, tuples);
  }

  /**
   * Takes a range out of the cache, so that a power cut no longer loses it. A sequential zone is
   * written in order, so the blocks before it there go too.
   */
  public synchronized void writeBack(long lba, long blocks) {
    long zone = blocks == 0 ? -1 : medium.startOfZone(lba);
    long first = zone < 0 ? lba : zone;
    long count = blocks + lba - first;
    if (count < replaced.size()) {
      LongStream.range(first, first + count).forEach(replaced::remove);
    } else {
      replaced.keySet().removeIf(block -> block >= first && block - first < count);
    }
  }

  /**
   * Undoes the write of each block with this probability, and returns how many it undid. In a
   * sequential zone, all that follow a lost sector are lost with it.
   */
  public synchronized int lose(double probability, long seed) throws DriveException {
    Random random = new Random(seed);
    List<BlockCopy> lost = new ArrayList<>();
    List<Long> pointers = new ArrayList<>();
    long brokenZone = -1;
    for (BlockCopy old : new TreeMap<>(replaced).values()) {
      if (!medium.isRecorded(old.lba())) {
        continue; // its write has failed, and has left the pointer behind
      }
      long zone = medium.startOfZone(old.lba());
      if (zone < 0 ? random.nextDouble() < probability : zone == brokenZone) {
        lost.add(old);
      } else if (zone >= 0 && medium.startsSector(old.lba()) && random.nextDouble() < probability) {
        brokenZone = zone;
        pointers.add(old.lba());
        lost.add(old);
      }
    }
    replaced.clear();
    if (!lost.isEmpty()) {
      medium.tellWatcher(each -> each.lostTrack("a power cut has lost writes"));
    }
    medium.fallBackTo(pointers);
    for (BlockCopy old : lost) {
      medium.replace(old);
    }
    return lost.size();
  }
}
