package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.store.StateStore;
import java.io.IOException;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Writes all blocks durably or none, whatever fails and whenever the daemon dies. It runs alone.
 */
public record AtomicWrites(StateStore store, Medium medium, Surface surface) {
  public ErrorRecovery.@Nullable Event write(BlockCopy blocks, ErrorRecovery recovery)
      throws DriveException {
    surface.requireWritable(blocks.lba(), blocks.count(), recovery);
    BlockCopy old = BlockCopy.readFrom(medium, blocks.lba(), blocks.count());
    // Under lazy fill, even putting the old blocks back can need space.
    medium.reserve(
        blocks.lba() * medium.blockSize(), (blocks.lba() + blocks.count()) * medium.blockSize());
    try {
      medium.atomicJournal().begin(blocks);
      try {
        return surface.write(
            blocks.lba(), blocks.count(), blocks.data(), blocks.tuples(), recovery);
      } catch (DriveException hostFailed) {
        if (!BlockCopy.readFrom(medium, blocks.lba(), blocks.count()).equals(blocks)) {
          restore(old);
        }
        throw hostFailed;
      } finally {
        surface.uncache(blocks.lba(), blocks.count());
        medium.sync();
      }
    } finally {
      medium.atomicJournal().end();
    }
  }

  /** Finishes the write that an earlier owner was cut off in, if there is one. */
  public void replay(boolean writable) throws IOException {
    BlockCopy blocks = medium.atomicJournal().unfinished(store.state());
    if (blocks == null) {
      return;
    }
    if (!writable) {
      throw new IOException(
          store.folder().path()
              + " holds an unfinished atomic write; serve it once without --read-only");
    }
    try {
      medium.write(blocks.lba(), blocks.count(), blocks.data(), blocks.tuples());
      medium.sync();
      new Reallocations(store, medium)
          .commit(
              LongStream.range(blocks.lba(), blocks.lba() + blocks.count()).boxed().toList(),
              List.of());
      medium.atomicJournal().end();
    } catch (DriveException e) {
      throw new IOException("cannot finish an atomic write (" + e.getMessage() + "); make room", e);
    }
  }

  /** Only what has changed, since the host is failing. */
  private void restore(BlockCopy old) throws DriveException {
    for (int i = 0; i < old.count(); i++) {
      BlockCopy block = old.blockAt(i);
      if (!BlockCopy.readFrom(medium, block.lba(), 1).equals(block)) {
        medium.store().restore(block);
      }
    }
  }
}
