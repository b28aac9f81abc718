package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.DriveException.Reason;
import dev.platter.drive.defect.BadBlock;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.Health.Count;
import dev.platter.drive.health.ScanResult;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.Payload;
import dev.platter.drive.medium.VolatileCache;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.state.ZoneState;
import dev.platter.drive.store.StateStore;
import dev.platter.image.Fetcher;
import dev.platter.runtime.RangeLock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes blocks, with the errors that flaws cause and the reallocations that mend them.
 */
public final class Surface {
  /** What a read is for, which decides where it is counted. */
  public enum Purpose {
    READ(Count.BYTES_READ, Count.READS_RECOVERED, Count.READS_FAILED),
    VERIFY(Count.BYTES_VERIFIED, Count.VERIFIES_RECOVERED, Count.VERIFIES_FAILED);

    private final Count bytes;
    private final Count recovered;
    private final Count failed;

    Purpose(Count bytes, Count recovered, Count failed) {
      this.bytes = bytes;
      this.recovered = recovered;
      this.failed = failed;
    }
  }

  private final StateStore store;
  private final Medium medium;
  private final Health health;
  private final Fetcher fetcher;
  private final @Nullable VolatileCache cache;

  private final RangeLock rangeLock = new RangeLock();

  public Surface(StateStore store, Medium medium, Health health, boolean volatileCache) {
    this.store = store;
    this.medium = medium;
    this.health = health;
    fetcher = new Fetcher(medium.image());
    cache = volatileCache ? new VolatileCache(medium) : null;
  }

  /**
   * Reads blocks and, if asked, their protection information. If one fails, those before it are
   * still transferred.
   */
  public ErrorRecovery.@Nullable Event read(
      long lba,
      int blocks,
      Payload data,
      @Nullable Payload tuples,
      ErrorRecovery recovery,
      Purpose purpose)
      throws DriveException {
    int written = (int) (medium.store().first(/* written= */ false, lba, lba + blocks) - lba);
    if (written < blocks || hasTrouble(lba, blocks)) {
      return readThroughTrouble(lba, blocks, written, data, tuples, recovery, purpose);
    }
    medium.read(lba, blocks, data, tuples);
    health.add(purpose.bytes, (long) blocks * medium.blockSize());
    return null;
  }

  /** Writes blocks. Those before a failure are written. */
  public ErrorRecovery.@Nullable Event write(
      long lba, int blocks, Payload data, @Nullable Payload tuples, ErrorRecovery recovery)
      throws DriveException {
    if (hasTrouble(lba, blocks)) {
      return writeThroughTrouble(lba, blocks, data, tuples, recovery);
    }
    if (cache == null) {
      medium.write(lba, blocks, data, tuples);
    } else {
      cache.write(lba, blocks, data, tuples);
    }
    health.add(Count.BYTES_WRITTEN, (long) blocks * medium.blockSize());
    return null;
  }

  /** Fails as a write of these blocks would on the surface, with nothing written. */
  synchronized void requireWritable(long lba, int blocks, ErrorRecovery recovery)
      throws DriveException {
    DriveException failure = WritePlan.of(store, medium, lba, lba + blocks, recovery).failure();
    if (failure != null) {
      throw noteWriteFailure(failure);
    }
  }

  /**
   * Whether the blocks are in the host's page cache. On an error it says yes, and the read then
   * reports the error.
   */
  public boolean isCached(long lba, int blocks) {
    try {
      return medium.image().isCached(lba * medium.blockSize(), blocks * medium.blockSize());
    } catch (IOException e) {
      return true;
    }
  }

  /** A hint that transfers, whose blocks need not exist, are about to come. */
  public <T> void anticipate(T[] transfers, int from, int to, ToLongFunction<T> lbaOf) {
    medium.store().anticipate(transfers, from, to, lbaOf);
  }

  /** As {@link Fetcher#add}. */
  public void fetchLater(long lba, int blocks, Runnable done) {
    fetcher.add(lba * medium.blockSize(), blocks * medium.blockSize(), done);
  }

  public void startFetching() {
    fetcher.submit();
  }

  /** Brings blocks into the host's cache. */
  public void fetch(long lba, int blocks) throws DriveException {
    try {
      medium.image().fetch(lba * medium.blockSize(), blocks * medium.blockSize());
    } catch (IOException e) {
      throw DriveException.ofRead(e);
    }
  }

  /** Data and protection information lie apart, so each transfer of both holds its range. */
  public RangeLock rangeLock() {
    return rangeLock;
  }

  /** Takes blocks out of the volatile cache. They are durable after the next sync. */
  public void writeBack(long lba, long blocks) {
    uncache(lba, blocks);
    medium.tellWatcher(watcher -> watcher.writtenBack(lba, blocks));
  }

  /** Likewise where the drive does that of its own accord, and so promises nothing. */
  void uncache(long lba, long blocks) {
    if (cache != null) {
      cache.writeBack(lba, blocks);
    }
  }

  /** Reads a block without error correction. Returns whether its check bytes would match. */
  public boolean readRaw(long lba, Payload data, Payload tuples) throws DriveException {
    if (store.defects().badBlock(lba) == BadBlock.MARKED) {
      throw new DriveException(Reason.MARKED_BAD, lba);
    }
    rangeLock.lock(lba, 1);
    try {
      medium.read(lba, 1, data, tuples);
    } finally {
      rangeLock.unlock(lba, 1);
    }
    return !store.defects().isUnreadable(lba);
  }

  /** Makes blocks unreadable until they are written: by a mark, or else by wrong check bytes. */
  public synchronized void markBad(long lba, int blocks, boolean marked) throws DriveException {
    DefectState defects = store.defects();
    long added =
        LongStream.range(lba, lba + blocks)
            .filter(block -> defects.badBlock(block) == null)
            .count();
    if (defects.badBlockCount() + added > DriveSpec.MAX_DEFECTS) {
      throw new DriveException(Reason.TOO_MANY_BAD_BLOCKS, lba);
    }
    Map<Long, BadBlock> bad = new HashMap<>();
    LongStream.range(lba, lba + blocks)
        .forEach(block -> bad.put(block, marked ? BadBlock.MARKED : BadBlock.WRONG_CHECK_BYTES));
    store.update(DefectChange.ofBadBlocks(bad));
    medium.tellWatcher(watcher -> watcher.lostTrack("a command has marked blocks as bad"));
  }

  /** Does to flaws and marks what a write of these blocks would, and leaves the data alone. */
  public synchronized void mend(long lba, long blocks, ErrorRecovery recovery)
      throws DriveException {
    long next = lba;
    // One physical block at a time, since a plan ends at the first that it cannot write.
    for (long troubled : store.defects().troubleIn(lba, blocks)) {
      if (troubled >= next) {
        next = Math.min(lba + blocks, physical().endOf(troubled));
        WritePlan plan =
            WritePlan.of(
                store, medium, Math.max(lba, physical().startOf(troubled)), next, recovery);
        plan.reallocations().commit(plan.rewritten(), List.of());
      }
    }
  }

  /** Flips a bit in a block's stored guard, for a fault rule. */
  public void corruptProtection(long lba) throws DriveException {
    rangeLock.lock(lba, 1);
    try {
      BlockCopy block = BlockCopy.readFrom(medium, lba, 1);
      ByteBuffer tuples = block.tuples().bytes();
      if (tuples.hasRemaining()) {
        tuples.put(0, (byte) (tuples.get(0) ^ 1));
        medium.replace(block);
      }
    } finally {
      rangeLock.unlock(lba, 1);
    }
  }

  public int loseCachedWrites(double probability, long seed) throws DriveException {
    return cache == null ? 0 : cache.lose(probability, seed);
  }

  private boolean hasTrouble(long lba, int blocks) {
    return store.defects().hasTrouble(lba, blocks) || store.state().heads().isDamaged();
  }

  private long firstToReadUnder(Predicate<Flaw.Kind> head, long lba, long end) {
    return store
        .state()
        .heads()
        .blocksUnder(store.defects().map(), lba, end, head)
        .filter(medium::isRecorded)
        .findFirst()
        .orElse(end);
  }

  /** Only the first {@code written} blocks have been written since a format that requires it. */
  private synchronized ErrorRecovery.@Nullable Event readThroughTrouble(
      long lba,
      int blocks,
      int written,
      Payload data,
      @Nullable Payload tuples,
      ErrorRecovery recovery,
      Purpose purpose)
      throws DriveException {
    Reallocations reallocations = new Reallocations(store, medium);
    List<Long> sound = new ArrayList<>();
    long end =
        firstToReadUnder(
            kind ->
                kind == Flaw.Kind.UNREADABLE
                    || (kind == Flaw.Kind.WEAK && !recovery.retriesRead(purpose)),
            lba,
            lba + written);
    DriveException failure = end < lba + blocks ? new DriveException(Reason.UNREADABLE, end) : null;
    long underWeakHead = firstToReadUnder(kind -> kind == Flaw.Kind.WEAK, lba, end);
    ErrorRecovery.Event event = null;
    if (underWeakHead < end) {
      health.add(purpose.recovered, 1);
      event = new ErrorRecovery.Event(underWeakHead, false);
    }
    for (long block : store.defects().troubleIn(lba, end - lba)) {
      if (!medium.isRecorded(block)) {
        continue;
      }
      boolean weak = reallocations.flawUnder(block) == Flaw.Kind.WEAK;
      if (store.defects().badBlock(block) == BadBlock.MARKED) {
        failure = new DriveException(Reason.MARKED_BAD, block);
        break;
      }
      if (store.defects().isUnreadable(block) || (weak && !recovery.retriesRead(purpose))) {
        health.noteUnrecovered(block);
        failure = new DriveException(Reason.UNREADABLE, block);
        break;
      }
      if (weak) {
        health.add(purpose.recovered, block == Math.max(lba, physical().startOf(block)) ? 1 : 0);
        // SBC-4, 6.5.11: a verify operation reassigns nothing.
        boolean moves = purpose == Purpose.READ && recovery.reallocatesOnRead();
        event = new ErrorRecovery.Event(block, moves && reallocations.moveToSoundSpare(block));
      }
      sound.add(block);
    }
    try {
      reallocations.commit(List.of(), List.of());
    } catch (DriveException hostIsFull) {
      // The data is readable all the same; the block stays where it was.
      event = event == null ? null : new ErrorRecovery.Event(event.lba(), false);
    }
    int arriving = failure == null ? blocks : (int) (failure.lba() - lba);
    medium.read(
        lba, arriving + (failure != null && recovery.transfersBadBlock() ? 1 : 0), data, tuples);
    health.add(purpose.bytes, (long) arriving * medium.blockSize());
    health.noteSuccess(sound);
    if (failure != null) {
      health.add(purpose.failed, failure.reason() == Reason.UNREADABLE ? 1 : 0);
      throw failure;
    }
    return event;
  }

  private synchronized ErrorRecovery.@Nullable Event writeThroughTrouble(
      long lba, int blocks, Payload data, @Nullable Payload tuples, ErrorRecovery recovery)
      throws DriveException {
    WritePlan plan = WritePlan.of(store, medium, lba, lba + blocks, recovery);
    DriveException failure = plan.failure();
    int written = failure == null ? blocks : (int) (failure.lba() - lba);
    uncache(lba, written);
    medium.write(lba, written, data, tuples);
    health.add(Count.BYTES_WRITTEN, (long) written * medium.blockSize());
    plan.reallocations().commit(plan.rewritten(), List.of());
    health.add(Count.WRITES_RECOVERED, plan.reallocated().size());
    health.noteSuccess(plan.rewritten());
    health.noteSequel(plan.rewritten(), ScanResult.Sequel.WRITTEN);
    if (failure != null) {
      throw noteWriteFailure(failure);
    }
    return plan.reallocated().isEmpty()
        ? null
        : new ErrorRecovery.Event(Collections.max(plan.reallocated()), true);
  }

  private DriveException noteWriteFailure(DriveException failure) throws DriveException {
    if (failure.reason() != Reason.HEAD_FAILED) {
      health.noteUnrecovered(failure.lba());
    }
    health.add(Count.WRITES_FAILED, 1);
    ZoneState zones = store.state().zones();
    // A sequential zone cannot be written on past a block that will never take data.
    if (zones != null
        && (failure.reason() == Reason.REALLOCATION_FAILED
            || failure.reason() == Reason.HEAD_FAILED)) {
      int zone = zones.layout().numberAt(failure.lba() * medium.blockSize());
      if (zone >= zones.layout().conventional()) {
        store.update(next -> next.zones = zones.withFailure(zone));
      }
    }
    return failure;
  }

  private PhysicalBlocks physical() {
    return store.defects().map().geometry().blocks();
  }
}
