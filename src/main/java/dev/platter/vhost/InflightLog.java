package dev.platter.vhost;

import dev.platter.linux.BusErrors;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One ring's part of the in-flight region: a u16 that is 1 once in use, the u16 used index up to
 * which the flags are right, and a flag byte for each descriptor. Apart from those, a u64 for each
 * descriptor gives the order in which the chains were taken. The process may die between any two
 * stores, so their order matters. Like {@link SplitRing}, it reports a bus error at once.
 */
final class InflightLog {
  private static final int IN_USE = 0;
  private static final int SETTLED = 2;
  private static final int FLAGS = 4;
  private static final int CACHE_LINE = 64;

  private final ByteBuffer log;
  private final ByteBuffer order;
  private long nextInOrder;

  InflightLog(ByteBuffer log, ByteBuffer order) {
    this.log = log;
    this.order = order;
  }

  static int bytesFor(int ringSize) {
    return (FLAGS + ringSize + CACHE_LINE - 1) & -CACHE_LINE;
  }

  boolean isInUse() {
    boolean inUse = log.getShort(IN_USE) == 1;
    BusErrors.check();
    return inUse;
  }

  /** Starts the log, or goes on from where it is. */
  void resume(char usedIndex) {
    if (!isInUse()) {
      log.putChar(SETTLED, usedIndex);
      VarHandle.storeStoreFence();
      log.putShort(IN_USE, (short) 1);
    }
    for (int at = 0; at < order.capacity(); at += Long.BYTES) {
      nextInOrder = Math.max(nextInOrder, order.getLong(at) + 1);
    }
    BusErrors.check();
  }

  /** The heads that an earlier back end took and never returned, in the order that it took them. */
  List<Integer> unfinished(SplitRing ring) {
    settle(ring, ring.usedIndex());
    byte[] flags = new byte[ring.size()];
    long[] places = new long[ring.size()];
    for (int head = 0; head < ring.size(); head++) {
      flags[head] = log.get(FLAGS + head);
      places[head] = order.getLong(head * Long.BYTES);
    }
    BusErrors.check();
    return IntStream.range(0, ring.size())
        .filter(head -> flags[head] != 0)
        .boxed()
        .sorted(Comparator.comparingLong(head -> places[head]))
        .toList();
  }

  /** Not for a recovered chain, which keeps its place in the order. */
  void taken(int head) {
    order.putLong(head * Long.BYTES, nextInOrder++);
    VarHandle.storeStoreFence();
    log.put(FLAGS + head, (byte) 1);
    VarHandle.storeStoreFence();
    BusErrors.check();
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
    BusErrors.check();
  }
}
