package dev.platter.drive;

import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.Export;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.MediumWatcher;
import dev.platter.drive.medium.WritePointers;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import java.io.IOException;
import java.util.Objects;

/**
 * Reads and sets what a drive's blocks hold, past its flaws, its counters, its cache and the rules
 * of its zones. Nothing else may change the drive while this does.
 */
public final class MediumEditor {
  /** How much of a sequential zone holds data. */
  public record Pointer(long blocks, boolean finished) {}

  private static final int PIECE_BYTES = 1 << 20;

  /** Beyond this, putting a lazy pattern back costs more than opening the drive anew. */
  private static final long MAX_PATTERN_BYTES = 64 << 20;

  private static final ErrorRecovery UTMOST =
      new ErrorRecovery() {
        @Override
        public boolean reallocatesOnRead() {
          return true;
        }

        @Override
        public boolean reallocatesOnWrite() {
          return true;
        }

        @Override
        public boolean retriesRead(Surface.Purpose purpose) {
          return true;
        }

        @Override
        public boolean retriesWrite() {
          return true;
        }

        @Override
        public boolean transfersBadBlock() {
          return false;
        }
      };

  private final Drive drive;
  private final Medium medium;

  MediumEditor(Drive drive) {
    this.drive = drive;
    medium = drive.medium();
  }

  /** A drive has one, from before its first transfer. */
  public void setWatcher(MediumWatcher watcher) {
    medium.setWatcher(watcher);
  }

  /** It changes with anything that the drive stores beside its blocks and its logs. */
  public long revision() {
    return drive.store().revision();
  }

  public BlockCopy read(long lba, int blocks) throws DriveException {
    return BlockCopy.readFrom(medium, lba, blocks);
  }

  /** Like a write, it mends the flaws under the blocks. */
  public void put(BlockCopy blocks) throws IOException, DriveException {
    medium.store().put(blocks);
    drive.surface().mend(blocks.lba(), blocks.count(), UTMOST);
  }

  /** Likewise. */
  public void unmap(long lba, long blocks) throws IOException, DriveException {
    medium.zero(lba, blocks);
    drive.surface().mend(lba, blocks, UTMOST);
  }

  /** Whether the blocks are a hole that reads as zeros. */
  public boolean isHole(long lba, long blocks) throws IOException {
    return medium.store().nextMapped(lba) >= lba + blocks;
  }

  /**
   * Whether {@link #copyFrom} can make another drive's blocks as these are. It cannot make a block
   * unreadable again.
   */
  public boolean canBeCopied(long lba, long blocks) throws DriveException {
    return drive.defectState().troubleIn(lba, blocks).length == 0
        && medium.store().first(/* written= */ false, lba, lba + blocks) == lba + blocks
        && !(drive.state().hasLazyPattern() && blocks * medium.blockSize() > MAX_PATTERN_BYTES);
  }

  /** Takes over the data and the holes of a drive with the same format. */
  public void copyFrom(MediumEditor other, long lba, long blocks)
      throws IOException, DriveException {
    int size = medium.blockSize();
    for (long at = lba, end = lba + blocks; at < end; ) {
      long stop = Math.min(end, other.medium.store().nextMapped(at));
      if (stop > at) {
        medium.zero(at, stop - at);
      } else {
        stop = Math.min(end, at + PIECE_BYTES / size);
        stop = Math.min(stop, (other.medium.store().nextHole((at + 1) * size) + size - 1) / size);
        medium.store().put(other.read(at, (int) (stop - at)));
      }
      at = stop;
    }
  }

  /** Passes on the pieces of the drive that are not all zeros, as a read would give them. */
  public void export(Export.Sink sink) throws IOException, DriveException {
    Export.copy(medium, drive.state(), sink, done -> {});
  }

  /** The first block of the sequential zone that has this one; negative outside such zones. */
  public long startOfZone(long lba) {
    return medium.startOfZone(lba);
  }

  public Pointer pointerAt(long lba) {
    return new Pointer(
        pointers().written(zoneAt(lba)) / medium.blockSize(), pointers().isFinished(zoneAt(lba)));
  }

  public void setPointer(long lba, Pointer pointer) throws IOException {
    pointers().set(zoneAt(lba), pointer.blocks * medium.blockSize(), pointer.finished);
  }

  private WritePointers pointers() {
    return Objects.requireNonNull(medium.pointers());
  }

  private int zoneAt(long lba) {
    return pointers().layout().numberAt(lba * medium.blockSize());
  }
}
