package dev.platter.vhost;

import static dev.platter.vhost.FrontEnd.pair;

import dev.platter.linux.EventFd;
import dev.platter.linux.Peer;
import dev.platter.linux.Poller;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.List;

/** A driver's split ring. It kicks only when asked to and waits for interrupts, as Linux does. */
public final class DriverRing implements AutoCloseable {
  public static final int NEXT = 1;
  public static final int WRITE = 2;
  public static final int INDIRECT = 4;
  private static final int SIZE = 128;

  public record Buffer(long address, int length, int flags) {}

  public record Used(int head, int length) {}

  private FrontEnd frontEnd;
  private final Ram ram;
  private final int index;
  private final boolean eventIndex;
  private final long tableAt;
  private final long availableAt;
  private final long usedAt;
  private final ByteBuffer available;
  private final ByteBuffer used;
  private final EventFd kick = EventFd.create();
  private final EventFd call = EventFd.create();
  private final EventFd error = EventFd.create();
  private final Poller interrupt = new Poller(call.descriptor());
  private int nextDescriptor;
  private char offered;
  private char taken;

  public DriverRing(FrontEnd frontEnd, Ram ram, int index, long features) throws IOException {
    this.frontEnd = frontEnd;
    this.ram = ram;
    this.index = index;
    eventIndex = (features & FrontEnd.EVENT_IDX) != 0;
    tableAt = ram.allocate(16 * SIZE);
    availableAt = ram.allocate(6 + 2 * SIZE);
    usedAt = ram.allocate(6 + 8 * SIZE);
    available = ram.at(availableAt, 6 + 2 * SIZE);
    used = ram.at(usedAt, 6 + 8 * SIZE);
  }

  /** Starts the ring in QEMU's order, where the real call descriptor comes last. */
  public void start(int base) throws IOException {

    frontEnd.set(13, index | 0x100);
    frontEnd.set(14, new long[] {index}, error.descriptor());
    frontEnd.set(8, pair(index, SIZE));
    frontEnd.set(10, pair(index, base));
    sendAddresses(0);
    frontEnd.set(12, new long[] {index}, kick.descriptor());
    frontEnd.set(18, pair(index, 1));
    frontEnd.set(13, new long[] {index}, call.descriptor());
  }

  public void sendAddresses(int flags) throws IOException {
    long offset = Ram.FRONT_END_BASE;
    frontEnd.set(9, pair(index, flags), offset + tableAt, offset + usedAt, offset + availableAt, 0);
  }

  /** Starts again on a new connection, from the used index, as QEMU does after a crash. */
  public void restartOn(FrontEnd next) throws IOException {
    frontEnd = next;
    start(used.getChar(2));
  }

  /** Returns the back end's next available index. */
  public int stop() throws IOException {
    frontEnd.set(18, pair(index, 0));
    return (int) (frontEnd.get(11, index) >>> 32);
  }

  public int add(List<Buffer> chain) {
    if (nextDescriptor + chain.size() > SIZE) {
      nextDescriptor = 0;
    }
    int head = nextDescriptor;
    describe(tableAt, head, chain);
    nextDescriptor += chain.size();
    offer(head, 1);
    return head;
  }

  /** Writes an indirect table, and returns the descriptor that points at it. */
  public Buffer indirect(List<Buffer> chain) {
    long table = ram.allocate(16 * chain.size());
    describe(table, 0, chain);
    return new Buffer(table, 16 * chain.size(), INDIRECT);
  }

  /** The last descriptor points back at the first, which is a loop if its flags say NEXT. */
  private void describe(long table, int first, List<Buffer> chain) {
    for (int i = 0; i < chain.size(); i++) {
      Buffer buffer = chain.get(i);
      boolean last = i == chain.size() - 1;
      ram.at(table + 16L * (first + i), 16)
          .putLong(buffer.address())
          .putInt(buffer.length())
          .putShort((short) (buffer.flags() | (last ? 0 : NEXT)))
          .putShort((short) (last ? first : first + i + 1));
    }
  }

  /** Makes a head available and moves the index by {@code step}, which should be one. */
  public void offer(int head, int step) {
    char before = offered;
    available.putChar(4 + 2 * (offered % SIZE), (char) head);
    offered = (char) (offered + step);
    VarHandle.fullFence();
    available.putChar(2, offered);
    VarHandle.fullFence();
    if (eventIndex ? (char) (used.getChar(4 + 8 * SIZE) - before) < step : used.getChar(0) == 0) {
      kick.signal();
    }
  }

  public boolean hasUsed() {
    VarHandle.fullFence();
    return used.getChar(2) != taken;
  }

  /** Sleeps until an interrupt, or for a time at most, unless a chain has been used. */
  public void awaitUsed(int millis) throws IOException {
    available.putChar(4 + 2 * SIZE, taken);
    if (!hasUsed() && interrupt.await(millis)) {
      call.clear();
    }
  }

  public Used take() throws IOException {
    do {
      awaitUsed(-1);
    } while (!hasUsed());
    VarHandle.fullFence();
    int at = 4 + 8 * (taken++ % SIZE);
    return new Used(used.getInt(at), used.getInt(at + 4));
  }

  /** Asks for no interrupt in the near future, in the way that was negotiated. */
  public void suppressInterrupts() {
    if (eventIndex) {
      available.putChar(4 + 2 * SIZE, (char) (taken + 100));
    } else {
      available.putChar(0, (char) 1);
    }
  }

  /** The number of interrupts since the last look. */
  public long interrupts() {
    return Peer.count(call);
  }

  public boolean hasFailed() {
    return Peer.count(error) > 0;
  }

  public void awaitError() throws IOException {
    new Poller(error.descriptor()).await();
  }

  @Override
  public void close() {
    List.of(kick, call, error).forEach(EventFd::close);
  }
}
