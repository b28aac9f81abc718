package dev.platter.drive.surface;

import dev.platter.drive.DriveException;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.medium.Medium;
import dev.platter.drive.medium.Payload;
import dev.platter.drive.store.StateStore;
import java.io.IOException;
import java.util.Arrays;

/**
 * Thin provisioning: deallocates blocks by punching holes, and reports which are holes. The caller
 * runs {@link #release} alone.
 */
public final class Provisioning {
  /** A run of blocks. Those that are not {@code released} may or may not take space. */
  public record Extent(long lba, long blocks, boolean released) {}

  /** The unit in which the usual host file systems allocate. */
  public static final int HOST_BLOCK_BYTES = 4096;

  /** A longer walk through the blocks that have been written would hold up the queue. */
  private static final long MAX_WALK_BLOCKS = 1 << 20;

  private final StateStore store;
  private final Medium medium;
  private final Surface surface;

  public Provisioning(StateStore store, Medium medium, Surface surface) {
    this.store = store;
    this.medium = medium;
    this.surface = surface;
  }

  /** Makes blocks read as zeros. Like a write, it reallocates flawed blocks and clears bad ones. */
  public void release(long lba, long blocks, ErrorRecovery recovery) throws DriveException {
    if (blocks == 0) {
      return;
    }
    long failed = store.state().heads().firstUnwritable(store.defects().map(), lba, lba + blocks);
    if (failed < lba + blocks) {
      release(lba, failed - lba, recovery);
      throw new DriveException(DriveException.Reason.HEAD_FAILED, failed);
    }
    long next = lba;
    for (long troubled : store.defects().troubleIn(lba, blocks)) {
      if (troubled >= next) {
        next = Math.min(lba + blocks, store.defects().map().geometry().blocks().endOf(troubled));
        int count = (int) (next - troubled);
        surface.write(troubled, count, new HeapPayload(count * medium.blockSize()), null, recovery);
      }
    }
    surface.uncache(lba, blocks);
    try {
      medium.zero(lba, blocks);
      releaseIfBlank(lba * medium.blockSize());
      releaseIfBlank((lba + blocks) * medium.blockSize());
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
  }

  /**
   * Allocates host space for blocks that are about to be written, or fails with nothing changed.
   */
  public void reserve(long lba, long blocks) throws DriveException {
    medium.reserve(lba * medium.blockSize(), (lba + blocks) * medium.blockSize());
  }

  /** The run that starts at a block and ends by {@code limit}. */
  public Extent extentAt(long lba, long limit) throws DriveException {
    if (!medium.store().requiresWrites()) {
      return extentInImage(lba, limit);
    }
    // A block that cannot be read yet is not released, since a released one reads as zeros.
    long end = Math.min(limit, lba + MAX_WALK_BLOCKS);
    long written = medium.store().first(/* written= */ true, lba, end);
    return written > lba
        ? new Extent(lba, written - lba, false)
        : extentInImage(lba, medium.store().first(/* written= */ false, lba, end));
  }

  private Extent extentInImage(long lba, long limit) throws DriveException {
    int size = medium.blockSize();
    try {
      long released = Math.min(limit, medium.store().endOfHole(lba * size) / size) - lba;
      released = released > 0 ? released : blankBlocksFrom(lba, limit);
      if (released > 0) {
        return new Extent(lba, released, true);
      }
      long hole = medium.store().nextHole((lba + 1) * size);
      return new Extent(lba, Math.min(limit, (hole + size - 1) / size) - lba, false);
    } catch (IOException e) {
      throw DriveException.ofRead(e);
    }
  }

  /** A release of less than a host block leaves zeros there, and no hole. */
  private int blankBlocksFrom(long lba, long limit) throws DriveException {
    int size = medium.blockSize();
    long rest = (HOST_BLOCK_BYTES - lba * size % HOST_BLOCK_BYTES) / size;
    int count = medium.protectionBytes() > 0 ? 0 : (int) Math.min(limit - lba, rest);
    byte[] data = BlockCopy.readFrom(medium, lba, count).data().bytes().array();
    int firstByte = Arrays.mismatch(data, new byte[data.length]);
    // Whole host blocks of zeros were written, not released.
    return firstByte >= 0 ? firstByte / size : data.length == HOST_BLOCK_BYTES ? 0 : count;
  }

  private void releaseIfBlank(long position) throws IOException {
    long start = position & -HOST_BLOCK_BYTES;
    int length = (int) Math.min(HOST_BLOCK_BYTES, medium.image().size() - start);
    if (start != position && medium.protectionBytes() == 0) {
      HeapPayload content = new HeapPayload(length);
      medium.image().read(start, length, content, 0, Payload::put);
      if (Arrays.equals(content.bytes().array(), new byte[length])) {
        medium.image().zero(start, start + length);
      }
    }
  }
}
