package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Transfers;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Copies batches to and from an initiator's buffers. Their protection information may be
 * interleaved with the data, in a buffer of its own, or absent.
 */
final class InitiatorBuffers {
  private static final int TUPLE = ProtectionRules.TUPLE_BYTES;

  private interface Direction {
    void copy(DataBuffer buffer, int offset, ByteBuffer batch, int index, int length);
  }

  private @Nullable DataBuffer buffer;
  private @Nullable DataBuffer separate;
  private boolean interleaved;
  private int blockSize;
  private int tupleBytes;

  /** Starts on the buffers of a command that moves this many blocks. */
  void begin(
      Drive drive,
      DataBuffer data,
      @Nullable DataBuffer protection,
      boolean tuplesTravel,
      int blocks) {
    blockSize = drive.capacity().blockSize();
    tupleBytes = drive.state().protection().bytesPerBlock();
    buffer = data;
    separate = null;
    interleaved = false;
    if (tuplesTravel && blocks > 0) {
      if (protection != null && protection.length() > 0) {
        separate = protection;
        Transfers.require(protection, blocks * tupleBytes);
      } else {
        // With no room for tuples in either buffer, the guest expects its adapter, which is us, to
        // insert or strip them.
        interleaved = protection == null || data.length() > blocks * blockSize;
      }
    }
  }

  boolean hasTuples() {
    return interleaved || separate != null;
  }

  /** The bytes of the data buffer that this many blocks take. */
  int bytes(int blocks) {
    return blocks * (interleaved ? blockSize + tupleBytes : blockSize);
  }

  /** Where in the data buffer a byte of a block lies. */
  long offsetOf(int block, int at) {
    return (long) bytes(block) + at + (interleaved ? at / intervalBytes() * TUPLE : 0);
  }

  void send(int first, int count, BlockBatch batch) {
    move(first, count, batch, DataBuffer::put);
  }

  void receive(int first, int count, BlockBatch batch) {
    move(first, count, batch, DataBuffer::get);
  }

  private int intervalBytes() {
    return blockSize / (tupleBytes / TUPLE);
  }

  private void move(int first, int count, BlockBatch batch, Direction direction) {
    DataBuffer data = Objects.requireNonNull(buffer);
    if (interleaved) {
      int interval = intervalBytes();
      for (int i = 0; i < count * tupleBytes / TUPLE; i++) {
        int at = bytes(first) + i * (interval + TUPLE);
        direction.copy(data, at, batch.data().bytes(), i * interval, interval);
        direction.copy(data, at + interval, batch.tuples().bytes(), i * TUPLE, TUPLE);
      }
      return;
    }
    direction.copy(data, bytes(first), batch.data().bytes(), 0, count * blockSize);
    if (separate != null) {
      direction.copy(separate, first * tupleBytes, batch.tuples().bytes(), 0, count * tupleBytes);
    }
  }
}
