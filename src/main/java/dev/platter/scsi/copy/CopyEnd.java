package dev.platter.scsi.copy;

import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/**
 * The source or the destination of a segment. It gets ordinary commands, so flaws, protection and
 * reservations all apply.
 */
record CopyEnd(CopyDevice device, CopyList.Device descriptor, NexusId sender) {
  private record Outcome(int status, ByteBuffer sense, int moved) {}

  /**
   * A descriptor that names another size would move the wrong blocks. Zero asks for the drive's own
   * (SPC-4, 6.4.5.3).
   */
  int checkedBlockSize() throws Sense {
    if (descriptor.blockSize() != 0 && descriptor.blockSize() != blockSize()) {
      throw new Sense(Condition.COPY_ABORTED).inParameters(descriptor.at() + 29);
    }
    return blockSize();
  }

  void requireRange(long lba, long blocks, int at) throws Sense {
    if (lba < 0 || blocks > device.unit().drive().capacity().blocks() - lba) {
      throw new Sense(Condition.COPY_ABORTED).inParameters(at);
    }
  }

  void read(long lba, ByteBuffer data) throws Sense {
    transfer(0x28, 0x88, lba, data);
  }

  void write(long lba, ByteBuffer data) throws Sense {
    transfer(0x2A, 0x8A, lba, data);
  }

  private int blockSize() {
    return device.unit().drive().capacity().blockSize();
  }

  private void transfer(int shortOpcode, int longOpcode, long lba, ByteBuffer data) throws Sense {
    int most = device.unit().drive().model().limits().transferBlocks(blockSize()) * blockSize();
    for (int at = 0; at < data.capacity(); at += most) {
      long first = lba + at / blockSize();
      send(
          first >>> 32 == 0 ? shortOpcode : longOpcode,
          first,
          data.duplicate().clear().slice(at, Math.min(most, data.capacity() - at)));
    }
  }

  private void send(int opcode, long lba, ByteBuffer data) throws Sense {
    byte[] cdb = new byte[32];
    cdb[0] = (byte) opcode;
    CdbLayout.of(cdb).setLba(cdb, lba);
    CdbLayout.of(cdb).setCount(cdb, data.capacity() / blockSize());
    Transfer task = new Transfer(cdb, data);
    device.executeForCopy(task, sender);
    // Only a sync can still be under way.
    Outcome outcome = task.outcome.join();
    byte[] sense = outcome.sense().array();
    boolean recovered =
        outcome.status() == Status.CHECK_CONDITION && Sense.tripleIn(sense) >> 16 <= 1;
    if ((outcome.status() != Status.GOOD && !recovered) || outcome.moved() != data.capacity()) {
      Sense failure = new Sense(Condition.THIRD_PARTY_DEVICE_FAILURE).inParameters(descriptor.at());
      throw outcome.status() < 0
          ? failure
          : failure.forwarding(opcode == 0x28 || opcode == 0x88, outcome.status(), sense);
    }
  }

  /** A command of the copy manager's own, and its buffer. */
  private static final class Transfer implements Task, DataBuffer {
    final CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    private final byte[] cdb;
    private final ByteBuffer data;

    Transfer(byte[] cdb, ByteBuffer data) {
      this.cdb = cdb;
      this.data = data;
    }

    @Override
    public long tag() {
      return 0;
    }

    @Override
    public int lun() {
      return 0;
    }

    @Override
    public byte[] cdb() {
      return cdb;
    }

    @Override
    public DataBuffer dataOut() {
      return this;
    }

    @Override
    public DataBuffer dataIn() {
      return this;
    }

    @Override
    public int length() {
      return data.capacity();
    }

    @Override
    public void put(int offset, ByteBuffer source, int index, int length) {
      data.put(offset, source, index, length);
    }

    @Override
    public void get(int offset, ByteBuffer target, int index, int length) {
      target.put(index, data, offset, length);
    }

    @Override
    public void complete(int status, byte[] sense, int transferred) {
      outcome.complete(new Outcome(status, ByteBuffer.wrap(sense), transferred));
    }

    @Override
    public void fail(Failure failure) {
      complete(-1, new byte[0], 0);
    }
  }
}
