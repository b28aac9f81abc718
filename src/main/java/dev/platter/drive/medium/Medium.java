package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.image.Image;
import dev.platter.image.StateFolder;
import dev.platter.model.Mechanics;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The recorded bytes of a drive, as on a flawless surface: data and protection information. */
public final class Medium implements AutoCloseable {

  /** Data that must be looked at passes through here, where the guest cannot change it. */
  private static final int STAGE_BYTES = 1 << 16;

  private static final ThreadLocal<HeapPayload> STAGE =
      ThreadLocal.withInitial(() -> new HeapPayload(STAGE_BYTES));

  private static final Logger LOG = LoggerFactory.getLogger(Medium.class);

  private final Image image;
  private final StateFolder folder;
  private final boolean writable;
  private final AtomicJournal atomicJournal;
  private int blockSize;
  private int protectionBytes;
  private int sectorBytes;
  private @Nullable ProtectionFile protection;
  private @Nullable LazyFill lazyFill;

  /** The blocks that have been written since a fast format that requires it. */
  private @Nullable Marks initialized;

  private @Nullable WritePointers pointers;
  private @Nullable MediumWatcher watcher;

  /** What a zone gives past its write pointer, repeated. */
  private ByteBuffer unwritten = ByteBuffer.allocate(0);

  public Medium(Image image, StateFolder folder, boolean writable) {
    this.image = image;
    this.folder = folder;
    this.writable = writable;
    atomicJournal = new AtomicJournal(folder);
  }

  public Image image() {
    return image;
  }

  public AtomicJournal atomicJournal() {
    return atomicJournal;
  }

  /** Before any transfer. */
  public void setWatcher(MediumWatcher next) {
    watcher = next;
  }

  public void tellWatcher(Consumer<MediumWatcher> news) {
    if (watcher != null) {
      news.accept(watcher);
    }
  }

  public void attach(DriveState state) throws IOException {
    blockSize = state.capacity().blockSize();
    protectionBytes = state.protection().bytesPerBlock();
    sectorBytes = Math.max(blockSize, state.construction().advancedFormat().physicalBlockSize());
    byte[] pattern = state.format().pattern().bytes();
    // A format that was cut short may have left them in any state; the next one makes them anew.
    if (state.holdsData()) {
      protection =
          protectionBytes == 0
              ? null
              : new ProtectionFile(map(ProtectionFile.FILE, state), protectionBytes);
      lazyFill =
          state.hasLazyPattern() ? new LazyFill(image, map(LazyFill.FILE, state), pattern) : null;
      initialized =
          state.format().writeRequired()
              ? new Marks(map(SideFiles.INITIALIZED, state), SideFiles.INITIALIZED_GROUP_BYTES)
              : null;
    }
    ZoneLayout zones = state.zoneLayout();
    if (zones != null) {
      unwritten = ByteBuffer.allocate((int) Mechanics.Zoning.MIN_BYTES);
      while (pattern.length > 0 && unwritten.hasRemaining()) {
        unwritten.put(pattern);
      }
      if (pointers == null) {
        openPointers(zones, state);
      }
    }
  }

  /** Null unless the drive is host-managed. */
  public @Nullable WritePointers pointers() {
    return pointers;
  }

  /** False past a write pointer, where a read does not touch the surface. */
  public boolean isRecorded(long lba) {
    return pointers == null || lba * blockSize < pointers.endOfData(lba * blockSize);
  }

  /** The first block of the sequential zone that has this one; negative outside such zones. */
  public long startOfZone(long lba) {
    int zone = sequentialZoneOf(lba);
    return pointers == null || zone < 0 ? -1 : zone * pointers.layout().zoneBytes() / blockSize;
  }

  /** Whether a write pointer can stand at a block. */
  boolean startsSector(long lba) {
    return lba * blockSize % sectorBytes == 0;
  }

  /** Moves each of these blocks' write pointers back to it, durably. */
  void fallBackTo(List<Long> lbas) throws DriveException {
    if (pointers != null && !lbas.isEmpty()) {
      sync();
      try {
        for (long lba : lbas) {
          pointers.set(
              sequentialZoneOf(lba), (lba - startOfZone(lba)) * blockSize, /* finished= */ false);
        }
      } catch (IOException e) {
        throw DriveException.ofWrite(e);
      }
      sync();
    }
  }

  /** Resets all write pointers, if there are any. */
  public void emptyZones() throws IOException {
    if (pointers != null) {
      pointers.resetAll();
    }
  }

  /** Makes blank side files for a new format, and all of it durable. */
  public void reinitialize(DriveState formatted) throws IOException {
    detach();
    Map<String, Long> files = SideFiles.of(formatted);
    for (String name : SideFiles.OF_A_FORMAT) {
      folder.blank(name, files.getOrDefault(name, 0L));
    }
    image.sync();
    attach(formatted);
  }

  public int blockSize() {
    return blockSize;
  }

  public int protectionBytes() {
    return protectionBytes;
  }

  /** Touches the pages of transfers that are about to come, so that their cache misses overlap. */
  public <T> void anticipate(T[] transfers, int from, int to, ToLongFunction<T> lbaOf) {
    image.anticipate(transfers, from, to, lbaOf, blockSize);
    if (protection != null) {
      protection.file.anticipate(transfers, from, to, lbaOf, protectionBytes);
    }
  }

  public void reserve(long start, long end) throws DriveException {
    try {
      if (end > start) {
        image.reserve(start, end);
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /** Not for sequential zones. */
  public void zero(long lba, long blocks) throws IOException, DriveException {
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
    tellWatcher(each -> each.unmapped(lba, blocks));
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

  public void read(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    try {
      if (pointers == null) {
        readRecorded(lba * blockSize, blocks * blockSize, data, 0);
      } else {
        readZones(pointers, lba * blockSize, blocks * blockSize, data);
      }
      if (protection != null && tuples != null) {
        protection.read(lba, blocks, tuples);
      }
    } catch (IOException e) {
      throw DriveException.ofRead(e);
    }
  }

  /**
   * In a sequential zone, the blocks must lie at its pointer, which follows them. Without {@code
   * tuples}, the protection information becomes all ones.
   */
  public void write(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    MediumWatcher hearing = watcher;
    if (hearing == null || blocks == 0) {
      writeUnwatched(lba, blocks, data, tuples);
      return;
    }
    synchronized (hearing) {
      try {
        writeUnwatched(lba, blocks, data, tuples);
      } catch (DriveException | RuntimeException e) {
        hearing.lostTrack("a write has failed part way");
        throw e;
      }
      hearing.written(lba, blocks, atomicJournal.isOpen());
    }
  }

  /** As a write that no pointer follows, wherever the blocks lie. */
  public void put(BlockCopy copy) throws IOException, DriveException {
    store(copy.lba(), copy.count(), copy.data(), copy.tuples(), /* sums= */ false);
    if (initialized != null) {
      initialized.mark(copy.lba(), copy.lba() + copy.count());
    }
  }

  /** Changes what blocks hold. It moves no pointer, and no block counts as written by it. */
  public void replace(BlockCopy copy) throws DriveException {
    if (!isRecorded(copy.lba())) {
      return;
    }
    tellWatcher(each -> each.lostTrack("a fault has changed blocks"));
    if (sequentialZoneOf(copy.lba()) >= 0) {
      // The checksum of a live pointer would no longer fit.
      sync();
    }
    try {
      store(copy.lba(), copy.count(), copy.data(), copy.tuples(), /* sums= */ false);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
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

  /** Makes one block zeros that can be read, wherever a write pointer stands. */
  public void blank(long lba) throws DriveException {
    HeapPayload zeros = new HeapPayload(blockSize);
    if (sequentialZoneOf(lba) < 0) {
      write(lba, 1, zeros, null);
    } else {
      replace(new BlockCopy(lba, 1, zeros, new HeapPayload(0)));
    }
  }

  public void sync() throws DriveException {
    try {
      if (pointers == null) {
        syncData();
      } else {
        pointers.sync(this::syncData);
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  @Override
  public void close() throws IOException {
    WritePointers zones = pointers;
    try (image;
        zones) {
      detach();
    }
  }

  private void writeUnwatched(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    int zone = blocks == 0 ? -1 : sequentialZoneOf(lba);
    if (pointers != null && pointers.needsSync()) {
      sync();
    }
    try {
      long sum = store(lba, blocks, data, tuples, zone >= 0);
      if (pointers != null && zone >= 0) {
        pointers.advance(zone, (long) blocks * blockSize, sum);
      }
      if (initialized != null && !initialized.hasAll(lba, lba + blocks)) {
        initialized.mark(lba, lba + blocks);
      }
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  private Image map(String file, DriveState state) throws IOException {
    return folder.map(file, Objects.requireNonNull(SideFiles.of(state).get(file)), writable);
  }

  private void openPointers(ZoneLayout zones, DriveState state) throws IOException {
    Image file = map(WritePointers.FILE, state);
    try {
      pointers = new WritePointers(zones, image.size(), file);
    } catch (IOException | IllegalArgumentException e) {
      try (file) {
        throw e instanceof IOException unreadable
            ? unreadable
            : folder.damaged(WritePointers.FILE, String.valueOf(e.getMessage()));
      }
    }
    if (state.holdsData()) {
      pointers.recover(this::sum);
      if (writable) {
        syncRecovered();
      }
    }
  }

  /** Or a crash that loses a later write would take a zone back past what this start has shown. */
  private void syncRecovered() {
    try {
      sync();
    } catch (DriveException e) {
      LOG.warn("the host has failed to save the write pointers ({})", e.getMessage());
    }
  }

  private int sequentialZoneOf(long lba) {
    return pointers == null ? -1 : pointers.sequentialZoneAt(lba * blockSize);
  }

  private void readRecorded(long position, int length, Payload data, int offset)
      throws IOException {
    if (lazyFill == null) {
      image.read(position, length, data, offset, Payload::put);
      return;
    }
    for (int done = 0; done < length; done += stageBytes()) {
      int piece = Math.min(length - done, stageBytes());
      data.put(offset + done, load(position + done, piece), 0, piece);
    }
  }

  /** Whatever the image has past a write pointer is left from a write that never ended. */
  private void readZones(WritePointers zones, long position, int length, Payload data)
      throws IOException {
    for (int done = 0; done < length; ) {
      long at = position + done;
      int piece = (int) Math.min(length - done, Math.max(0, zones.endOfData(at) - at));
      if (piece > 0) {
        readRecorded(at, piece, data, done);
      } else {
        int index = (int) (at % unwritten.capacity());
        piece = Math.min(length - done, unwritten.capacity() - index);
        data.put(done, unwritten, index, piece);
      }
      done += piece;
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

  private long sum(long start, long end) throws IOException {
    long sum = 0;
    for (long at = start; at < end; at += stageBytes()) {
      int piece = (int) Math.min(end - at, stageBytes());
      sum += WritePointers.sumOf(at, load(at, piece).array(), piece, sectorBytes);
    }
    return sum;
  }

  /** Returns the checksum of the data, if it is asked for. */
  private long store(long lba, int blocks, Payload data, @Nullable Payload tuples, boolean sums)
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

  private void syncData() throws IOException {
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

  private void detach() throws IOException {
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
