package dev.platter.vhost;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One ring's part of the in-flight region: a u16 that is 1 once in use, the u16 used index up to
 * which the flags are right, and a flag byte for each descriptor. The process may die between any
 * two stores, so their order matters.
 */
final class InflightLog {
  private static final int IN_USE = 0;
  private static final int SETTLED = 2;
  private static final int FLAGS = 4;
  private static final int CACHE_LINE = 64;

  private final ByteBuffer log;

  InflightLog(ByteBuffer log) {
    this.log = log;
  }

  static int bytesFor(int ringSize) {
    return (FLAGS + ringSize + CACHE_LINE - 1) & -CACHE_LINE;
  }

  boolean isInUse() {
    return log.getShort(IN_USE) == 1;
  }

  void begin(char usedIndex) {
    log.putChar(SETTLED, usedIndex);
    VarHandle.storeStoreFence();
    log.putShort(IN_USE, (short) 1);
  }

  /** The heads that an earlier back end took and never returned. */
  List<Integer> unfinished(SplitRing ring) {
    settle(ring, ring.usedIndex());
    return IntStream.range(0, ring.size())
        .filter(head -> log.get(FLAGS + head) != 0)
        .boxed()
        .toList();
  }

  void taken(int head) {
    log.put(FLAGS + head, (byte) 1);
    VarHandle.storeStoreFence();
  }

  /** Clears the flags of the chains that the used ring has returned, up to a published index. */
  void settle(SplitRing ring, char usedIndex) {
    VarHandle.storeStoreFence();
    for (char at = log.getChar(SETTLED); at != usedIndex; at++) {
      log.put(FLAGS + (ring.usedHeadAt(at) & (ring.size() - 1)), (byte) 0);
    }
    VarHandle.storeStoreFence();
    log.putChar(SETTLED, usedIndex);
    VarHandle.storeStoreFence();
  }
}
