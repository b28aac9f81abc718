package dev.platter.scsi.block;

import dev.platter.drive.Payload;
import dev.platter.scsi.Condition;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Sense;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Takes the blocks that VERIFY reads and holds them against the initiator's data, if any. */
final class Comparison implements Payload {
  private static final int PIECE_BYTES = 8192;

  private final ByteBuffer actual = ByteBuffer.allocate(PIECE_BYTES);
  private final ByteBuffer expected = ByteBuffer.allocate(PIECE_BYTES);
  private final DataBuffer dataOut;
  private final int period;
  private int firstDifference = -1;

  /** The first {@code period} bytes of {@code dataOut} repeat as needed; zero compares nothing. */
  Comparison(DataBuffer dataOut, int period) {
    this.dataOut = dataOut;
    this.period = period;
  }

  @Override
  public void put(int offset, ByteBuffer source, int index, int length) {
    for (int done = 0; done < length && firstDifference < 0; ) {
      int piece = Math.min(PIECE_BYTES, length - done);
      actual.put(0, source, index + done, piece);
      if (period > 0) {
        int at = (offset + done) % period;
        piece = Math.min(piece, period - at);
        dataOut.get(at, expected, 0, piece);
        int mismatch = Arrays.mismatch(actual.array(), 0, piece, expected.array(), 0, piece);
        firstDifference = mismatch < 0 ? -1 : at + mismatch;
      }
      done += piece;
    }
  }

  @Override
  public void get(int offset, ByteBuffer target, int index, int length) {
    dataOut.get(offset, target, index, length);
  }

  /** Reports a difference by its offset in the data-out buffer. */
  void requireMatch() throws Sense {
    if (firstDifference >= 0) {
      throw new Sense(Condition.MISCOMPARE_DURING_VERIFY)
          .withInformation(firstDifference)
          .afterMoving(period);
    }
  }
}
