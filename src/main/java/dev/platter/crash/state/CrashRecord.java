package dev.platter.crash.state;

import dev.platter.crash.record.Entry;
import dev.platter.crash.record.EventFile;
import dev.platter.crash.record.RecordFolder;
import dev.platter.drive.Drive;
import dev.platter.drive.MediumEditor;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.HeapPayload;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** A record that has been read, with its drives as they were at its start. It changes nothing. */
public final class CrashRecord implements AutoCloseable {
  private final RecordFolder folder;
  private final List<Path> images;
  private final OpenDrives drives;
  private final Timeline timeline;
  private final Layers layers;
  private final RandomAccessFile events;
  private final String shortfall;

  private CrashRecord(RecordFolder folder, List<Path> images, OpenDrives drives, Tear tear)
      throws IOException {
    this.folder = folder;
    this.images = images;
    this.drives = drives;
    timeline = new Timeline(drives.list(), tear);
    EventFile.read(folder.events(), timeline::add);
    Entry ending = timeline.finish();
    if (ending != null && ending.kind() == Entry.Kind.FORMAT) {
      throw new IOException(
          "the record cannot be searched, since "
              + ending.text()
              + " in it; do that before the workload, as in --setup");
    }
    shortfall = ending == null ? "its file was cut short or damaged" : ending.text();
    layers = new Layers(timeline);
    events = new RandomAccessFile(folder.events().toFile(), "r");
  }

  public static CrashRecord open(RecordFolder folder, Tear tear) throws IOException {
    List<Path> images = folder.images();
    OpenDrives drives = OpenDrives.snapshotsOf(images);
    try {
      for (Drive drive : drives.list()) {
        if (!drive.state().holdsData()) {
          throw new IOException(
              "a drive of the record is format-corrupt or being sanitized; format it before the workload");
        }
      }
      return new CrashRecord(folder, images, drives, tear);
    } catch (IOException | RuntimeException e) {
      try (drives) {
        throw e;
      }
    }
  }

  public RecordFolder folder() {
    return folder;
  }

  /** Of the drives at the start. */
  public List<Path> images() {
    return images;
  }

  public Timeline timeline() {
    return timeline;
  }

  /** Why it stops before its workload did; empty if it is whole. */
  public String shortfall() {
    return shortfall;
  }

  /** Makes ordinary drives in a folder that hold a state, and returns their images. */
  public List<Path> save(CrashState state, Path place) throws IOException {
    List<Path> copies = RecordFolder.create(place, empty -> empty.copyIn(images));
    try (OpenDrives saved = OpenDrives.of(copies)) {
      new Stage(this, saved.list()).show(state);
    }
    return copies;
  }

  @Override
  public void close() throws IOException {
    try (drives) {
      events.close();
    }
  }

  Layers layers() {
    return layers;
  }

  MediumEditor base(int disk) {
    return drives.list().get(disk).editor();
  }

  /** The addresses of the sequential zones of some changes, given by their indexes. */
  Set<Long> zonesOf(BitSet changes) {
    return changes.stream()
        .mapToObj(index -> timeline.changes().get(index).zone)
        .filter(zone -> zone >= 0)
        .collect(Collectors.toCollection(HashSet::new));
  }

  /** What a write has put between two addresses. */
  BlockCopy read(Change write, long from, long to) throws IOException {
    Drive drive = drives.list().get(write.disk);
    int blockSize = drive.capacity().blockSize();
    int tupleBytes = drive.state().protection().bytesPerBlock();
    int count = (int) (to - from);
    long skipped = from - write.start();
    byte[] both = new byte[count * (blockSize + tupleBytes)];
    events.seek(write.positionOfData + skipped * blockSize);
    events.readFully(both, 0, count * blockSize);
    events.seek(write.positionOfData + write.blocks * blockSize + skipped * tupleBytes);
    events.readFully(both, count * blockSize, count * tupleBytes);
    return blocksOf(Change.lbaOf(from), count, ByteBuffer.wrap(both), blockSize);
  }

  static BlockCopy blocksOf(long lba, int count, ByteBuffer both, int blockSize) {
    int dataBytes = count * blockSize;
    return new BlockCopy(
        lba,
        count,
        new HeapPayload(both.slice(0, dataBytes)),
        new HeapPayload(both.slice(dataBytes, both.capacity() - dataBytes)));
  }
}
