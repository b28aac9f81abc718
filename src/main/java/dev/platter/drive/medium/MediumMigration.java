package dev.platter.drive.medium;

import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.image.Image;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.LongStream;

/**
 * Makes today's files for lazy fill and write pointers from those of format versions 1 to 4. Those
 * trusted what was not synced for as long as the host's boot id stayed the same. Within that boot
 * it still counts, and after it as far as the image has data for it. Until the version has changed,
 * it can be done again.
 */
public final class MediumMigration {
  /** A byte for each chunk, set if the image alone says what that holds. It may be large. */
  public static final String CHUNKS_FILE = "written.bin";

  /** The boot id, and then numbers that count from 1 to further such chunks. */
  private static final String UNSYNCED_FILE = "unsynced.bin";

  /** The boot id, and then the live and the durable pointer of each zone. */
  private static final String ZONES_FILE = "zones.bin";

  private static final int FIRST_VERSION_WITHOUT_THEM = 5;
  private static final int CHUNK_BYTES = 1 << 16;
  private static final int BOOT_ID_BYTES = 64;
  private static final long ZONES_FILE_BYTES = 18 << 20;
  private static final long FINISHED = 1L << 62;

  private final Image image;
  private final StateFolder folder;
  private final DriveState state;

  private MediumMigration(Image image, StateFolder folder, DriveState state) {
    this.image = image;
    this.folder = folder;
    this.state = state;
  }

  public static boolean isNeeded(StateFolder folder, DriveState state) throws IOException {
    return folder.exists()
        && folder.version() < FIRST_VERSION_WITHOUT_THEM
        && (state.hasLazyPattern() || state.zones() != null);
  }

  /** The old file that grows with the image, and its size. */
  public static Map<String, Long> sideFiles(DriveState state) {
    return Map.of(CHUNKS_FILE, state.bytes() / CHUNK_BYTES + 1);
  }

  /** Call it before the version changes. */
  public static void run(Image image, StateFolder folder, DriveState state) throws IOException {
    MediumMigration migration = new MediumMigration(image, folder, state);
    ZoneLayout zones = state.zoneLayout();
    if (state.hasLazyPattern() && state.holdsData()) {
      migration.makeMarks();
    }
    if (zones != null) {
      migration.makePointers(zones);
    }
  }

  /** Call it after. */
  public static void removeOldFiles(StateFolder folder) throws IOException {
    for (String file : List.of(CHUNKS_FILE, UNSYNCED_FILE, ZONES_FILE)) {
      if (folder.has(file)) {
        folder.remove(file);
      }
    }
  }

  private void makeMarks() throws IOException {
    try (Image chunks = folder.map(CHUNKS_FILE, state.bytes() / CHUNK_BYTES + 1, false);
        LazyFill fill =
            new LazyFill(image, blank(LazyFill.FILE), state.format().pattern().bytes())) {
      Set<Long> unsynced = markUnsynced(fill);
      HeapPayload part = new HeapPayload(CHUNK_BYTES);
      long runStart = 0;
      boolean runIsWritten = false;
      for (long chunk = 0; chunk <= chunks.size(); chunk++) {
        int at = (int) (chunk % CHUNK_BYTES);
        if (at == 0) {
          chunks.read(
              chunk, (int) Math.min(CHUNK_BYTES, chunks.size() - chunk), part, 0, Payload::put);
        }
        if (chunk == chunks.size() || (part.bytes().get(at) != 0) != runIsWritten) {
          long end = Math.min(image.size(), chunk * CHUNK_BYTES);
          if (runIsWritten) {
            fill.markAsItIs(runStart, end);
          } else {
            dropLeftovers(runStart, end, unsynced);
          }
          runStart = end;
          runIsWritten = !runIsWritten;
        }
      }
      image.sync();
      fill.sync();
    }
  }

  /** Returns the chunks that were written, and not synced. */
  private Set<Long> markUnsynced(LazyFill fill) throws IOException {
    ByteBuffer list =
        ByteBuffer.wrap(folder.has(UNSYNCED_FILE) ? folder.read(UNSYNCED_FILE) : new byte[0]);
    boolean isOfThisBoot = isOfThisBoot(list);
    Set<Long> chunks = new HashSet<>();
    for (int at = BOOT_ID_BYTES; at + Long.BYTES <= list.capacity(); at += Long.BYTES) {
      long chunk = list.getLong(at) - 1;
      if (chunk >= 0 && chunk <= image.size() / CHUNK_BYTES && chunks.add(chunk)) {
        long start = chunk * CHUNK_BYTES;
        long end = Math.min(image.size(), start + CHUNK_BYTES);
        // Within one boot, a hole is a discard and no loss.
        for (long data = isOfThisBoot ? start : image.nextData(start); data < end; ) {
          long hole = isOfThisBoot ? end : Math.min(end, image.nextHole(data));
          fill.markAsItIs(data, hole);
          data = image.nextData(hole);
        }
      }
    }
    return chunks;
  }

  /** Whatever a crash has left in the other chunks read as the pattern. */
  private void dropLeftovers(long start, long end, Set<Long> unsynced) throws IOException {
    for (long data = image.nextData(start); data < end; ) {
      long chunk = data / CHUNK_BYTES;
      long next = Math.min(end, (chunk + 1) * CHUNK_BYTES);
      if (!unsynced.contains(chunk)) {
        image.zero(chunk * CHUNK_BYTES, next);
      }
      data = image.nextData(next);
    }
  }

  private void makePointers(ZoneLayout layout) throws IOException {
    try (Image old = folder.map(ZONES_FILE, ZONES_FILE_BYTES, false);
        WritePointers pointers =
            new WritePointers(layout, image.size(), blank(WritePointers.FILE))) {
      HeapPayload header = new HeapPayload(BOOT_ID_BYTES);
      old.read(0, BOOT_ID_BYTES, header, 0, Payload::put);
      boolean isOfThisBoot = isOfThisBoot(header.bytes());
      HeapPayload entry = new HeapPayload(2 * Long.BYTES);
      for (int zone = layout.conventional(); zone < layout.countIn(image.size()); zone++) {
        old.read(BOOT_ID_BYTES + zone * 2L * Long.BYTES, 2 * Long.BYTES, entry, 0, Payload::put);
        long live = entry.bytes().getLong(0);
        long durable = entry.bytes().getLong(Long.BYTES);
        long start = zone * layout.zoneBytes();
        long most = Math.min(layout.zoneBytes() - layout.gapBytes(), image.size() - start);
        if (LongStream.of(live, durable)
            .map(value -> value & ~FINISHED)
            .anyMatch(offset -> offset < 0 || offset > most || offset % 512 != 0)) {
          throw folder.damaged(ZONES_FILE, "a write pointer is out of range");
        }
        long value =
            hasData(start + (durable & ~FINISHED), start + (live & ~FINISHED), isOfThisBoot)
                ? live
                : durable;
        if (value != 0) {
          pointers.set(zone, value & ~FINISHED, (value & FINISHED) != 0);
        }
      }
      pointers.sync(image::sync);
    }
  }

  /**
   * Whether all of a range was written. After a reboot, a block with the pattern may be one that
   * was lost.
   */
  private boolean hasData(long start, long end, boolean isOfThisBoot) throws IOException {
    if (end <= start || image.nextHole(start) < end) {
      return end == start;
    }
    ByteBuffer pattern = ByteBuffer.wrap(state.format().pattern().bytes());
    HeapPayload block = new HeapPayload(pattern.capacity());
    for (long at = start;
        pattern.hasRemaining() && !isOfThisBoot && !state.hasLazyPattern() && at < end;
        at += pattern.capacity()) {
      image.read(at, pattern.capacity(), block, 0, Payload::put);
      if (block.bytes().equals(pattern)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isOfThisBoot(ByteBuffer file) throws IOException {
    byte[] bootId = Files.readAllBytes(Path.of("/proc/sys/kernel/random/boot_id"));
    return file.capacity() >= BOOT_ID_BYTES
        && file.slice(0, bootId.length).equals(ByteBuffer.wrap(bootId));
  }

  private Image blank(String file) throws IOException {
    long bytes = Objects.requireNonNull(SideFiles.of(state).get(file));
    folder.blank(file, bytes);
    return folder.map(file, bytes, true);
  }
}
