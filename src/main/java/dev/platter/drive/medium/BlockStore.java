package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.DriveState;
import dev.platter.image.Image;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The files that hold a drive's blocks: the image, and those that a format adds for protection
 * information, a lazy pattern or unwritten blocks. It knows nothing of zones.
 */
public final class BlockStore {
  /** Data that must be looked at passes through here, where the guest cannot change it. */
  private static final int STAGE_BYTES = 1 << 16;

  private static final ThreadLocal<HeapPayload> STAGE =
      ThreadLocal.withInitial(() -> new HeapPayload(STAGE_BYTES));

  int blockSize;
  int protectionBytes;
  int sectorBytes;

  private final Image image;
  private final AtomicJournal atomicJournal;
  private @Nullable ProtectionFile protection;
  private @Nullable LazyFill lazyFill;

  /** The blocks that have been written since a fast format that requires it. */
  private @Nullable Marks initialized;

  BlockStore(Image image, AtomicJournal atomicJournal) {
    this.image = image;
    this.atomicJournal = atomicJournal;
  }

  void attach(DriveState state, StateFolder folder, boolean writable) throws IOException {
    blockSize = state.capacity().blockSize();
    protectionBytes = state.protection().bytesPerBlock();
    sectorBytes = Math.max(blockSize, state.construction().advancedFormat().physicalBlockSize());
    // A format that was cut short may have left them in any state; the next one makes them anew.
    if (state.holdsData()) {
      protection =
          protectionBytes == 0
              ? null
              : new ProtectionFile(
                  SideFiles.map(ProtectionFile.FILE, state, folder, writable), protectionBytes);
      lazyFill =
          state.hasLazyPattern()
              ? new LazyFill(
                  image,
                  SideFiles.map(LazyFill.FILE, state, folder, writable),
                  state.format().pattern().bytes())
              : null;
      initialized =
          state.format().writeRequired()
              ? new Marks(
                  SideFiles.map(SideFiles.INITIALIZED, state, folder, writable),
                  SideFiles.INITIALIZED_GROUP_BYTES)
              : null;
    }
  }

  void zero(long lba, long blocks) throws IOException, DriveException {
    atomicJournal.dropLeftover();
    if (protection != null) {
      protection.release(lba, blocks);
    }
    if (lazyFill != null) {
      lazyFill.beforeZeroing(lba * blockSize, (lba + blocks) * blockSize);
    }
    image.zero(lba * blockSize, (lba + blocks) * blockSize);
    if (initialized != null) {
      initialized.mark(lba, lba + blocks);
    }
  }

  void readTuples(long lba, int blocks, @Nullable Payload tuples) throws IOException {
    if (protection != null && tuples != null) {
      protection.read(lba, blocks, tuples);
    }
  }

  void markAsWritten(long lba, int blocks) throws IOException {
    if (initialized != null && !initialized.hasAll(lba, lba + blocks)) {
      initialized.mark(lba, lba + blocks);
    }
  }

  /** Touches the pages of transfers that are about to come, so that their cache misses overlap. */
  public <T> void anticipate(T[] transfers, int from, int to, ToLongFunction<T> lbaOf) {
    image.anticipate(transfers, from, to, lbaOf, blockSize);
    if (protection != null) {
      protection.file.anticipate(transfers, from, to, lbaOf, protectionBytes);
    }
  }

  /** Whether some blocks may be unreadable because nothing has written them since the format. */
  public boolean requiresWrites() {
    return initialized != null;
  }

  /** The first block of a range that has been written since, or that has not; its end for none. */
  public long first(boolean written, long lba, long end) throws DriveException {
    try {
      return initialized != null ? initialized.first(written, lba, end) : written ? lba : end;
    } catch (IOException e) {
      throw DriveException.ofRead(e);
    }
  }

  /** The end of the hole at this block's start, or the position itself if it is not in one. */
  public long endOfHole(long position) throws IOException {
    long data = image.nextData(position);
    return lazyFill == null || data == position
        ? data
        : Math.min(data, lazyFill.endOfRealZeros(position));
  }

  /** The first block from this one on that may hold data or protection information. */
  public long nextMapped(long lba) throws IOException {
    long data = endOfHole(lba * blockSize) / blockSize;
    return protection == null
        ? data
        : Math.min(data, protection.file.nextData(lba * protectionBytes) / protectionBytes);
  }

  /** The start of the next hole that reads as zeros. */
  public long nextHole(long position) throws IOException {
    return lazyFill == null ? image.nextHole(position) : lazyFill.nextRealHole(position);
  }

  /** As a write that no pointer follows, wherever the blocks lie. */
  public void put(BlockCopy copy) throws IOException, DriveException {
    store(copy.lba(), copy.count(), copy.data(), copy.tuples(), /* sums= */ false);
    markAsWritten(copy.lba(), copy.count());
  }

  /**
   * Puts back what blocks outside sequential zones held before a write that failed. Their zeros
   * need no new mark of lazy fill, and so no sync, which would fail again.
   */
  public void restore(BlockCopy old) throws DriveException {
    try {
      image.write(old.lba() * blockSize, old.count() * blockSize, old.data(), Payload::get);
      if (protection != null) {
        protection.write(old.lba(), old.count(), old.tuples());
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  void read(long position, int length, Payload data, int offset) throws IOException {
    if (lazyFill == null) {
      image.read(position, length, data, offset, Payload::put);
      return;
    }
    for (int done = 0; done < length; done += stageBytes()) {
      int piece = Math.min(length - done, stageBytes());
      data.put(offset + done, load(position + done, piece), 0, piece);
    }
  }

  /** Returns this thread's stage, with what some blocks hold. */
  private ByteBuffer load(long position, int length) throws IOException {
    HeapPayload stage = STAGE.get();
    image.read(position, length, stage, 0, Payload::put);
    if (lazyFill != null) {
      lazyFill.complete(position, stage.bytes().array(), length);
    }
    return stage.bytes();
  }

  long sum(long start, long end) throws IOException {
    long sum = 0;
    for (long at = start; at < end; at += stageBytes()) {
      int piece = (int) Math.min(end - at, stageBytes());
      sum += WritePointers.sumOf(at, load(at, piece).array(), piece, sectorBytes);
    }
    return sum;
  }

  /** Returns the checksum of the data, if it is asked for. */
  long store(long lba, int blocks, Payload data, @Nullable Payload tuples, boolean sums)
      throws IOException, DriveException {
    atomicJournal.dropLeftover();
    if (protection != null) {
      // So a kill between the two files leaves readable blocks.
      protection.erase(lba, blocks);
    }
    long sum = 0;
    if (lazyFill == null && !sums) {
      image.write(lba * blockSize, blocks * blockSize, data, Payload::get);
    } else {
      sum = storeStaged(lba * blockSize, blocks * blockSize, data, sums);
    }
    if (protection != null && tuples != null) {
      protection.write(lba, blocks, tuples);
    }
    return sum;
  }

  private long storeStaged(long position, int length, Payload data, boolean sums)
      throws IOException {
    HeapPayload stage = STAGE.get();
    long sum = 0;
    for (int done = 0; done < length; done += stageBytes()) {
      int piece = Math.min(length - done, stageBytes());
      data.get(done, stage.bytes(), 0, piece);
      if (lazyFill != null) {
        lazyFill.beforeWrite(position + done, stage.bytes().array(), piece);
      }
      image.write(position + done, piece, stage, Payload::get);
      sum +=
          sums
              ? WritePointers.sumOf(position + done, stage.bytes().array(), piece, sectorBytes)
              : 0;
    }
    return sum;
  }

  private int stageBytes() {
    return STAGE_BYTES - STAGE_BYTES % blockSize;
  }

  void sync() throws IOException {
    image.sync();
    if (lazyFill != null) {
      lazyFill.sync();
    }
    if (protection != null) {
      protection.file.sync();
    }
    if (initialized != null) {
      initialized.sync();
    }
  }

  void detach() throws IOException {
    ProtectionFile tuples = protection;
    LazyFill pattern = lazyFill;
    Marks marks = initialized;
    try (tuples;
        pattern;
        marks) {
      protection = null;
      lazyFill = null;
      initialized = null;
    }
  }
}
