package dev.platter.scsi.copy;

import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import java.nio.ByteBuffer;

/**
 * The work of one block-to-block segment (SPC-4, 5.17.7.2 and 6.4.6.4). Its data is one stream:
 * what the segment before it left over, and then its source blocks. The start of that is written,
 * and PAD and CAT say what becomes of the rest. Offsets and lengths here count the bytes of that
 * stream.
 */
final class SegmentCopy {
  private static final int STEP_BYTES = 1 << 20;

  /**
   * What a segment leaves to the next.
   *
   * @param processed how many of the first bytes are destination data; the rest are source data
   */
  record Residue(ByteBuffer bytes, int processed) {
    static final Residue NONE = new Residue(ByteBuffer.allocate(0), 0);
  }

  private final CopyList.Segment segment;
  private final ByteBuffer carried;
  private final int from;
  private final int to;
  private final long sourceBlocks;

  /** The bytes that are written. Zeros fill the last block. */
  private final long kept;

  private final long total;
  private final boolean backwards;
  private final Residue residue;
  private long done;

  /** Reads the residue at once, as the segment may overwrite it. */
  SegmentCopy(CopyList.Segment segment, CopyEnd source, CopyEnd destination, Residue before)
      throws Sense {
    this.segment = segment;
    carried = before.bytes();
    from = source.checkedBlockSize();
    to = destination.checkedBlockSize();
    long counted = (long) segment.blocks() * (segment.countsDestination() ? to : from);
    long processed =
        segment.countsDestination()
            ? Math.max(counted, before.processed())
            : counted + before.processed();
    sourceBlocks = blocksFor(Math.max(0, processed - carried.capacity()), from);
    long end = carried.capacity() + sourceBlocks * from;
    long whole = segment.countsDestination() ? counted : processed / to * to;

    // SPC-4, table 116.
    boolean pads = !segment.continues() && destination.descriptor().pads();
    boolean discards = !segment.continues() && source.descriptor().pads();
    if (pads
        ? segment.countsDestination() && processed > whole
        : !segment.continues() && !discards && end > whole) {
      throw new Sense(Condition.UNEXPECTED_INEXACT_SEGMENT).inParameters(segment.at() + 10);
    }
    kept = pads ? processed : whole;
    total = blocksFor(kept, to) * to;
    requireRanges(source, destination);

    // From the end, where the start of the destination would overwrite what is still to be read.
    long distance = segment.destinationLba() - segment.sourceLba();
    backwards =
        source.device().equals(destination.device())
            && distance * to + carried.capacity() > 0
            && distance < sourceBlocks;
    ByteBuffer rest = read(source, kept, (int) (end - kept));
    residue = discards ? Residue.NONE : new Residue(rest, (int) (processed - kept));
  }

  /** Returns whether that was the last piece. */
  boolean copyAPiece(CopyEnd source, CopyEnd destination) throws Sense {
    // A drive may have been formatted since the last piece.
    if (source.checkedBlockSize() != from || destination.checkedBlockSize() != to) {
      throw new Sense(Condition.COPY_ABORTED).inParameters(segment.at());
    }
    requireRanges(source, destination);
    int length = (int) Math.min(total - done, STEP_BYTES - STEP_BYTES % to);
    if (done + length < total) {
      // A step must not end within a physical block, which a power cut would then tear.
      long edge =
          segment.destinationLba() + (backwards ? total - done - length : done + length) / to;
      PhysicalBlocks physical = destination.device().unit().drive().physicalBlocks();
      length -=
          (int) (backwards ? physical.endOf(edge - 1) - edge : edge - physical.startOf(edge)) * to;
    }
    long offset = backwards ? total - done - length : done;
    ByteBuffer data = read(source, offset, (int) Math.min(length, kept - offset));
    destination.write(
        segment.destinationLba() + offset / to,
        data.capacity() == length ? data : ByteBuffer.allocate(length).put(data));
    done += length;
    return done == total;
  }

  /** The bytes that are written with no gap before them, as only those count in a report. */
  long writtenInOrder() {
    return backwards && done < total ? 0 : done;
  }

  /** For INFORMATION after a failure; negative while nothing is written (SPC-4, 5.17.7.4). */
  long blocksLeft() {
    return done == 0 ? -1 : (total - writtenInOrder()) / to;
  }

  Residue residue() {
    return residue;
  }

  private void requireRanges(CopyEnd source, CopyEnd destination) throws Sense {
    source.requireRange(segment.sourceLba(), sourceBlocks, segment.at() + 12);
    destination.requireRange(segment.destinationLba(), total / to, segment.at() + 20);
  }

  private ByteBuffer read(CopyEnd source, long offset, int length) throws Sense {
    int old = (int) Math.max(0, Math.min(length, carried.capacity() - offset));
    long start = Math.max(0, offset - carried.capacity());
    int skipped = old == length ? 0 : (int) (start % from);
    ByteBuffer blocks = ByteBuffer.allocate((int) blocksFor(skipped + length - old, from) * from);
    source.read(segment.sourceLba() + start / from, blocks);
    return old == 0
        ? blocks.slice(skipped, length)
        : ByteBuffer.allocate(length)
            .put(0, carried, (int) offset, old)
            .put(old, blocks, 0, length - old);
  }

  private static long blocksFor(long bytes, int blockSize) {
    return (bytes + blockSize - 1) / blockSize;
  }
}
