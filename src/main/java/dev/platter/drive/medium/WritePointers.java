package dev.platter.drive.medium;

import dev.platter.drive.state.ZoneLayout;
import dev.platter.image.FillPattern;
import dev.platter.image.Image;
import dev.platter.input.Checks;
import java.io.Flushable;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/**
 * How much of each sequential zone has been written. The file has two values for a zone, each with
 * a checksum of the data below it. The durable one follows only once the data has been synced. The
 * live one follows each write, and a start takes it only if the image has the data between the two.
 * So a kill loses nothing, and no crash leaves a pointer over lost data.
 */
public final class WritePointers implements AutoCloseable {
  static final String FILE = "pointers.bin";
  private static final int ENTRY_BYTES = 2 * Long.BYTES;

  // A value is one word, so that a kill cannot part a pointer from its checksum.
  private static final long FINISHED = 1L << 63;
  private static final int SUM_BITS = 38;
  private static final long SUM = (1L << SUM_BITS) - 1;
  private static final int UNIT_BYTES = 512;

  /** It bounds what a start has to read. */
  private static final long MAX_UNSYNCED_BYTES = 4L << 30;

  private static final ThreadLocal<CRC32C> CRC = ThreadLocal.withInitial(CRC32C::new);

  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** Sums what the image has in a range, as {@link #sumOf} does. */
  interface Summer {
    long sum(long start, long end) throws IOException;
  }

  private final ZoneLayout layout;
  private final Image file;
  private final AtomicLongArray live;
  private final long[] durable;
  private final BitSet unsynced = new BitSet();
  private final long[] entry = new long[2];
  private volatile long unsyncedBytes;

  /**
   * Held while waiting for the host's disk, which writes need not do. It comes before the monitor.
   */
  private final Object syncing = new Object();

  /** A pointer has moved back, and that is not yet durable. */
  private volatile boolean syncIsDue;

  /** Likewise for durable values that have moved on, which writes need not wait for. */
  private boolean hasUnsyncedValues;

  private boolean isAllocated;

  /**
   * Takes over the file, and starts with its durable values. One that cannot be right is an
   * IllegalArgumentException.
   */
  WritePointers(ZoneLayout layout, long imageBytes, Image file) throws IOException {
    this.layout = layout;
    this.file = file;
    durable = new long[layout.countIn(imageBytes)];
    live = new AtomicLongArray(durable.length);
    forEachEntry(
        (zone, stored, synced) -> {
          for (long value : new long[] {stored, synced}) {
            Checks.require(
                offsetIn(value)
                    <= Math.min(
                        layout.zoneBytes() - layout.gapBytes(),
                        imageBytes - zone * layout.zoneBytes()),
                "a write pointer is out of range");
          }
          durable[zone] = synced;
          live.set(zone, synced);
          unsynced.set(zone, stored != synced);
        });
  }

  /** With a chunk to spare, since the last one of a file is never mapped. */
  static long fileBytes(ZoneLayout layout, long imageBytes) {
    return ((long) layout.countIn(imageBytes) * ENTRY_BYTES / Image.HOLE_ALIGNMENT + 2)
        * Image.HOLE_ALIGNMENT;
  }

  /**
   * The checksum of whole sectors at a position of the image. Those of ranges that follow each
   * other add up.
   */
  static long sumOf(long position, byte[] data, int length, int sectorBytes) {
    CRC32C crc = CRC.get();
    long sum = 0;
    for (int at = 0; at < length; at += sectorBytes) {
      crc.reset();
      crc.update(data, at, Math.min(sectorBytes, length - at));
      // Mixed with the position, so that the same data elsewhere does not make up for it.
      long mixed = (crc.getValue() + ((position + at + 1) << 23)) * 0x9E3779B97F4A7C15L;
      sum += ((mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L) >>> (Long.SIZE - SUM_BITS);
    }
    return sum;
  }

  /** Moves each pointer on to its live value, if the data bears that out. */
  void recover(Summer data) throws IOException {
    forEachEntry(
        (zone, stored, synced) -> {
          long start = zone * layout.zoneBytes();
          if (stored != synced
              && offsetIn(stored) >= offsetIn(synced)
              && ((synced + data.sum(start + offsetIn(synced), start + offsetIn(stored)) - stored)
                      & SUM)
                  == 0) {
            remember(zone, stored, synced);
          }
        });
  }

  public ZoneLayout layout() {
    return layout;
  }

  /** In bytes from the zone's start. */
  public long written(int zone) {
    return offsetIn(live.get(zone));
  }

  public boolean isFinished(int zone) {
    return (live.get(zone) & FINISHED) != 0;
  }

  /**
   * The number of the sequential zone at a position of the image; negative for a conventional one.
   */
  int sequentialZoneAt(long position) {
    int zone = layout.numberAt(position);
    return zone < layout.conventional() ? -1 : zone;
  }

  /** Where the written part of the zone at a position ends. A conventional zone is all written. */
  long endOfData(long position) {
    int zone = layout.numberAt(position);
    return zone * layout.zoneBytes()
        + (zone < layout.conventional() ? layout.zoneBytes() : written(zone));
  }

  /** Whether all must be synced before the next write. */
  boolean needsSync() {
    return syncIsDue || unsyncedBytes >= MAX_UNSYNCED_BYTES;
  }

  /** After data with this checksum has gone into the image, at a zone's pointer. */
  synchronized void advance(int zone, long bytes, long sum) throws IOException {
    if (!isAllocated) {
      allocate();
    }
    store(zone, valueOf(written(zone) + bytes) | ((live.get(zone) + sum) & SUM), durable[zone]);
  }

  public synchronized void finish(int zone) throws IOException {
    store(zone, live.get(zone) | FINISHED, durable[zone]);
  }

  /** Sets a pointer whose data is durable. It is so too after the next sync. */
  public synchronized void set(int zone, long offset, boolean finished) throws IOException {
    long value = valueOf(offset) | (finished ? FINISHED : 0);
    syncIsDue = true;
    store(zone, value, value);
  }

  /** Empties some zones. That is durable before new data can take the place of the old. */
  public void reset(BitSet zones) throws IOException {
    synchronized (syncing) {
      for (int zone = zones.nextSetBit(0); zone >= 0; zone = zones.nextSetBit(zone + 1)) {
        set(zone, 0, /* finished= */ false);
      }
      syncIfDue();
    }
  }

  /** Likewise for all, those too whose live value in the file has not been taken. */
  void resetAll() throws IOException {
    BitSet zones = used();
    synchronized (this) {
      zones.or(unsynced);
    }
    reset(zones);
  }

  /** The zones that are not empty. */
  public BitSet used() {
    BitSet used = new BitSet();
    IntStream.range(0, durable.length)
        .filter(zone -> (live.get(zone) & ~SUM) != 0)
        .forEach(used::set);
    return used;
  }

  /** Syncs the data, and then the pointers as they were before. */
  void sync(Flushable data) throws IOException {
    synchronized (syncing) {
      int[] zones;
      long[] before;
      synchronized (this) {
        zones = unsynced.stream().toArray();
        before = Arrays.stream(zones).mapToLong(live::get).toArray();
      }
      data.flush();
      hasUnsyncedValues |= zones.length > 0;
      for (int i = 0; i < zones.length; i++) {
        synchronized (this) {
          store(zones[i], live.get(zones[i]), before[i]);
        }
      }
      syncIfDue();
    }
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private void syncIfDue() throws IOException {
    if (syncIsDue || hasUnsyncedValues) {
      file.sync();
      syncIsDue = false;
      hasUnsyncedValues = false;
    }
  }

  private void store(int zone, long next, long synced) throws IOException {
    entry[0] = next;
    entry[1] = synced;
    // The durable value comes first, since it is the one that a start falls back on.
    file.write(
        (long) zone * ENTRY_BYTES,
        ENTRY_BYTES,
        entry,
        (from, offset, to, index, length) -> {
          LONGS.set(to, index + Long.BYTES, from[1]);
          LONGS.set(to, index, from[0]);
        });
    remember(zone, next, synced);
  }

  private synchronized void remember(int zone, long next, long synced) {
    unsyncedBytes =
        unsyncedBytes
            + (offsetIn(next) - offsetIn(synced))
            - (written(zone) - offsetIn(durable[zone]));
    live.set(zone, next);
    durable[zone] = synced;
    unsynced.set(zone, next != synced);
  }

  /** A file is written through its mapping only where it has no hole. */
  private void allocate() throws IOException {
    FillPattern zeros = FillPattern.zeros();
    for (long hole = file.nextHole(0); hole < file.size(); hole = file.nextHole(hole + 1)) {
      file.fill(hole, Math.min(file.size(), file.nextData(hole)), zeros);
    }
    isAllocated = true;
  }

  private interface EntryVisitor {
    void visit(int zone, long live, long durable) throws IOException;
  }

  private void forEachEntry(EntryVisitor visitor) throws IOException {
    HeapPayload part = new HeapPayload(Image.HOLE_ALIGNMENT);
    for (int zone = 0; zone < durable.length; zone++) {
      int at = zone * ENTRY_BYTES % Image.HOLE_ALIGNMENT;
      if (at == 0) {
        file.read((long) zone * ENTRY_BYTES, Image.HOLE_ALIGNMENT, part, 0, Payload::put);
      }
      visitor.visit(zone, part.bytes().getLong(at), part.bytes().getLong(at + Long.BYTES));
    }
  }

  private static long valueOf(long offset) {
    return (offset / UNIT_BYTES) << SUM_BITS;
  }

  private static long offsetIn(long value) {
    return ((value & ~FINISHED) >>> SUM_BITS) * UNIT_BYTES;
  }
}
