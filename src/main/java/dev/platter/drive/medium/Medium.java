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
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The blocks of a drive, as on a flawless surface: its store, under the write pointers of any
 * zones.
 */
public final class Medium implements AutoCloseable {

  private static final Logger LOG = LoggerFactory.getLogger(Medium.class);

  private final Image image;
  private final StateFolder folder;
  private final boolean writable;
  private final AtomicJournal atomicJournal;
  private final BlockStore store;

  private @Nullable WritePointers pointers;
  private @Nullable MediumWatcher watcher;

  /** What a zone gives past its write pointer, repeated. */
  private ByteBuffer unwritten = ByteBuffer.allocate(0);

  public Medium(Image image, StateFolder folder, boolean writable) {
    this.image = image;
    this.folder = folder;
    this.writable = writable;
    atomicJournal = new AtomicJournal(folder);
    store = new BlockStore(image, atomicJournal);
  }

  public Image image() {
    return image;
  }

  public BlockStore store() {
    return store;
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
    store.attach(state, folder, writable);
    byte[] pattern = state.format().pattern().bytes();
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
    return pointers == null || lba * store.blockSize < pointers.endOfData(lba * store.blockSize);
  }

  /** The first block of the sequential zone that has this one; negative outside such zones. */
  public long startOfZone(long lba) {
    int zone = sequentialZoneOf(lba);
    return pointers == null || zone < 0
        ? -1
        : zone * pointers.layout().zoneBytes() / store.blockSize;
  }

  /** Whether a write pointer can stand at a block. */
  boolean startsSector(long lba) {
    return lba * store.blockSize % store.sectorBytes == 0;
  }

  /** Moves each of these blocks' write pointers back to it, durably. */
  void fallBackTo(List<Long> lbas) throws DriveException {
    if (pointers != null && !lbas.isEmpty()) {
      sync();
      try {
        for (long lba : lbas) {
          pointers.set(
              sequentialZoneOf(lba),
              (lba - startOfZone(lba)) * store.blockSize,
              /* finished= */ false);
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
    store.detach();
    Map<String, Long> files = SideFiles.of(formatted);
    for (String name : SideFiles.OF_A_FORMAT) {
      folder.blank(name, files.getOrDefault(name, 0L));
    }
    image.sync();
    attach(formatted);
  }

  public int blockSize() {
    return store.blockSize;
  }

  public int protectionBytes() {
    return store.protectionBytes;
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
    store.zero(lba, blocks);
    tellWatcher(each -> each.unmapped(lba, blocks));
  }

  public void read(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    try {
      if (pointers == null) {
        store.read(lba * store.blockSize, blocks * store.blockSize, data, 0);
      } else {
        readZones(pointers, lba * store.blockSize, blocks * store.blockSize, data);
      }
      store.readTuples(lba, blocks, tuples);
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
      store.store(copy.lba(), copy.count(), copy.data(), copy.tuples(), /* sums= */ false);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /** Makes one block zeros that can be read, wherever a write pointer stands. */
  public void blank(long lba) throws DriveException {
    HeapPayload zeros = new HeapPayload(store.blockSize);
    if (sequentialZoneOf(lba) < 0) {
      write(lba, 1, zeros, null);
    } else {
      replace(new BlockCopy(lba, 1, zeros, new HeapPayload(0)));
    }
  }

  public void sync() throws DriveException {
    try {
      if (pointers == null) {
        store.sync();
      } else {
        pointers.sync(store::sync);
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
      store.detach();
    }
  }

  private void writeUnwatched(long lba, int blocks, Payload data, @Nullable Payload tuples)
      throws DriveException {
    int zone = blocks == 0 ? -1 : sequentialZoneOf(lba);
    if (pointers != null && pointers.needsSync()) {
      sync();
    }
    try {
      long sum = store.store(lba, blocks, data, tuples, zone >= 0);
      if (pointers != null && zone >= 0) {
        pointers.advance(zone, (long) blocks * store.blockSize, sum);
      }
      store.markAsWritten(lba, blocks);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  private void openPointers(ZoneLayout zones, DriveState state) throws IOException {
    Image file = SideFiles.map(WritePointers.FILE, state, folder, writable);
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
      pointers.recover(store::sum);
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
    return pointers == null ? -1 : pointers.sequentialZoneAt(lba * store.blockSize);
  }

  /** Whatever the image has past a write pointer is left from a write that never ended. */
  private void readZones(WritePointers zones, long position, int length, Payload data)
      throws IOException {
    for (int done = 0; done < length; ) {
      long at = position + done;
      int piece = (int) Math.min(length - done, Math.max(0, zones.endOfData(at) - at));
      if (piece > 0) {
        store.read(at, piece, data, done);
      } else {
        int index = (int) (at % unwritten.capacity());
        piece = Math.min(length - done, unwritten.capacity() - index);
        data.put(done, unwritten, index, piece);
      }
      done += piece;
    }
  }
}
