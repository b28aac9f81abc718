package dev.platter.drive.medium;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.DriveState;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Holds an atomic write while it is under way, so that the next start can finish it. */
public final class AtomicJournal {
  private static final String FILE = "atomic.bin";

  private final StateFolder folder;

  /** The host has failed to remove the file, so the next start would write its blocks again. */
  private volatile boolean hasLeftover;

  private boolean isOpen;

  AtomicJournal(StateFolder folder) {
    this.folder = folder;
  }

  public void begin(BlockCopy blocks) throws DriveException {
    byte[] data = blocks.data().bytes().array();
    byte[] tuples = blocks.tuples().bytes().array();
    ByteBuffer entry = ByteBuffer.allocate(Long.BYTES + data.length + tuples.length);
    dropLeftover();
    isOpen = true;
    try {
      folder.replace(FILE, entry.putLong(blocks.lba()).put(data).put(tuples).array());
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /** Also after a {@link #begin} that has failed. */
  public void end() throws DriveException {
    isOpen = false;
    hasLeftover = true;
    dropLeftover();
  }

  boolean isOpen() {
    return isOpen;
  }

  /** Call it before any other change of the medium. */
  public void dropLeftover() throws DriveException {
    if (hasLeftover) {
      try {
        folder.remove(FILE);
      } catch (IOException e) {
        throw DriveException.ofWrite(e);
      }
      hasLeftover = false;
    }
  }

  /** The write that an earlier owner was cut off in; null if there is none. */
  public @Nullable BlockCopy unfinished(DriveState state) throws IOException {
    if (!folder.has(FILE)) {
      return null;
    }
    ByteBuffer entry = ByteBuffer.wrap(folder.read(FILE));
    int blockSize = state.capacity().blockSize();
    int tupleBytes = state.protection().bytesPerBlock();
    int count = (entry.capacity() - Long.BYTES) / (blockSize + tupleBytes);
    long lba =
        count > 0 && entry.capacity() == Long.BYTES + count * (blockSize + tupleBytes)
            ? entry.getLong()
            : -1;
    if (lba < 0 || lba > state.maxBlocks(blockSize) - count || state.zones() != null) {
      throw folder.damaged(FILE, "it is not a write to this drive");
    }
    return new BlockCopy(
        lba,
        count,
        new HeapPayload(entry.slice(Long.BYTES, count * blockSize)),
        new HeapPayload(entry.slice(Long.BYTES + count * blockSize, count * tupleBytes)));
  }
}
