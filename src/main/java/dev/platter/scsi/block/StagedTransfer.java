package dev.platter.scsi.block;

import dev.platter.drive.DriveException;
import dev.platter.drive.HeapPayload;
import dev.platter.drive.Recovery;
import dev.platter.scsi.Condition;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A transfer whose blocks the drive must look at: any VERIFY, and all I/O under protection. They
 * pass through private buffers a batch at a time, so that the guest cannot change what is checked.
 */
final class StagedTransfer {
  private static final int BATCH_BYTES = 1 << 16;
  private static final int TUPLE = ProtectionRules.TUPLE_BYTES;

  /** Where the initiator has the protection information. */
  private enum Carriage {
    NONE,
    INTERLEAVED,
    SEPARATE
  }

  private final LogicalUnit unit;
  private final Task task;
  private final ProtectionRules rules;
  private final long lba;
  private final int blocks;
  private final int blockSize;
  private final int tupleBytes;
  private final boolean tuplesTravel;
  private final int batchBlocks;
  private final HeapPayload data;
  private final HeapPayload tuples;
  private Carriage carriage = Carriage.NONE;
  private Recovery.@Nullable Event recovered;

  StagedTransfer(LogicalUnit unit, Task task, CdbLayout layout, int blocks) {
    this.unit = unit;
    this.task = task;
    this.blocks = blocks;
    rules = new ProtectionRules(unit, layout, task.cdb());
    lba = layout.lba(task.cdb());
    blockSize = unit.drive().capacity().blockSize();
    tupleBytes = unit.drive().protection().bytesPerBlock();
    tuplesTravel = layout.protectCode(task.cdb()) != 0;
    batchBlocks = Math.min(blocks, BATCH_BYTES / blockSize);
    data = new HeapPayload(batchBlocks * blockSize);
    tuples = new HeapPayload(batchBlocks * tupleBytes);
  }

  Recovery.@Nullable Event recovered() {
    return recovered;
  }

  int read() throws Sense {
    prepare(task.dataIn(), task.protectionIn(), blocks);
    for (int first = 0; first < blocks; first += batchBlocks) {
      int count = Math.min(batchBlocks, blocks - first);
      Sense failure = null;
      try {
        load(first, count, true);
      } catch (Sense sense) {
        failure = sense;
        count = sense.blocksBefore(lba + first);
      }
      move(first, count, data, tuples, task.dataIn(), task.protectionIn(), DataBuffer::put);
      if (failure != null) {
        throw failure.afterMoving(moved(first + count));
      }
    }
    return moved(blocks);
  }

  int write() throws Sense {
    prepare(task.dataOut(), task.protectionOut(), blocks);
    // A failed check writes nothing, so a transfer of several batches is checked ahead.
    for (int first = 0;
        carriage != Carriage.NONE && blocks > batchBlocks && first < blocks;
        first += batchBlocks) {
      receive(first, Math.min(batchBlocks, blocks - first), data, tuples);
    }
    for (int first = 0; first < blocks; first += batchBlocks) {
      int count = Math.min(batchBlocks, blocks - first);
      receive(first, count, data, tuples);
      if (carriage == Carriage.NONE) {
        rules.generate(first, count, data.bytes(), tuples.bytes());
      }
      try {
        note(unit.drive().surface().write(lba + first, count, data, tuples, unit.modes()));
      } catch (DriveException e) {
        Sense sense = unit.senseFor(e);
        throw sense.afterMoving(moved(first + sense.blocksBefore(lba + first)));
      }
    }
    return moved(blocks);
  }

  /** Reads the blocks, and compares them with those given: none, one for all, or one each. */
  int verify(int givenBlocks) throws Sense {
    prepare(task.dataOut(), task.protectionOut(), givenBlocks);
    HeapPayload givenData = new HeapPayload(givenBlocks == 0 ? 0 : data.bytes().capacity());
    HeapPayload givenTuples = new HeapPayload(tuples.bytes().capacity());
    for (int first = 0; first < blocks; first += batchBlocks) {
      int count = Math.min(batchBlocks, blocks - first);
      load(first, count, carriage == Carriage.NONE);
      if (first < givenBlocks) {
        receive(first, Math.min(count, givenBlocks), givenData, givenTuples);
      }
      for (int block = 0; givenBlocks > 0 && block < count; block++) {
        boolean single = givenBlocks == 1;
        compareData(block, givenData, single ? 0 : block, single ? 0 : first + block, givenBlocks);
        if (carriage != Carriage.NONE && first + block < givenBlocks) {
          compareTuples(block, givenTuples);
        }
      }
    }
    return moved(givenBlocks);
  }

  private void compareData(
      int block, HeapPayload given, int givenBlock, int sentAs, int givenBlocks) throws Sense {
    int at = slice(data, block, blockSize).mismatch(slice(given, givenBlock, blockSize));
    if (at >= 0) {
      int tuplesBefore = carriage == Carriage.INTERLEAVED ? at / rules.intervalBytes : 0;
      throw new Sense(Condition.MISCOMPARE_DURING_VERIFY)
          .withInformation((long) moved(sentAs) + at + (long) tuplesBefore * TUPLE)
          .afterMoving(moved(givenBlocks));
    }
  }

  private void compareTuples(int block, HeapPayload given) throws Sense {
    ByteBuffer stored = slice(tuples, block, tupleBytes);
    ByteBuffer sent = slice(given, block, tupleBytes);
    for (int at = 0; at < tupleBytes; at += TUPLE) {
      if (stored.getChar(at) != sent.getChar(at)) {
        throw new Sense(Condition.GUARD_MISCOMPARE);
      }
      if (unit.modes().hostOwnsApplicationTag() && stored.getChar(at + 2) != sent.getChar(at + 2)) {
        throw new Sense(Condition.APPLICATION_TAG_MISCOMPARE);
      }
      if (stored.getInt(at + 4) != sent.getInt(at + 4)) {
        throw new Sense(Condition.REFERENCE_TAG_MISCOMPARE);
      }
    }
  }

  private static ByteBuffer slice(HeapPayload batch, int block, int size) {
    return batch.bytes().slice(block * size, size);
  }

  private void prepare(DataBuffer buffer, @Nullable DataBuffer separate, int count) {
    if (tuplesTravel && count > 0) {
      if (separate != null && separate.length() > 0) {
        carriage = Carriage.SEPARATE;
        Transfers.require(separate, count * tupleBytes);
      } else if (separate == null || buffer.length() > count * blockSize) {
        carriage = Carriage.INTERLEAVED;
      }
      // Otherwise the guest counts on its adapter, which is us, to insert or strip them.
    }
    Transfers.require(buffer, moved(count));
  }

  private int moved(int count) {
    return count * (carriage == Carriage.INTERLEAVED ? blockSize + tupleBytes : blockSize);
  }

  private void load(int first, int count, boolean check) throws Sense {
    Sense failure = null;
    try {
      note(unit.drive().surface().read(lba + first, count, data, tuples, unit.modes()));
    } catch (DriveException e) {
      failure = unit.senseFor(e);
    }
    if (check && tupleBytes > 0) {
      int arrived = failure == null ? count : failure.blocksBefore(lba + first);
      rules.check(first, arrived, data.bytes(), tuples.bytes());
    }
    if (failure != null) {
      throw failure;
    }
  }

  private void receive(int first, int count, HeapPayload into, HeapPayload tuplesInto)
      throws Sense {
    move(first, count, into, tuplesInto, task.dataOut(), task.protectionOut(), DataBuffer::get);
    if (carriage != Carriage.NONE) {
      rules.check(first, count, into.bytes(), tuplesInto.bytes());
    }
  }

  private interface Direction {
    void copy(DataBuffer buffer, int offset, ByteBuffer batch, int index, int length);
  }

  private void move(
      int first,
      int count,
      HeapPayload batch,
      HeapPayload batchTuples,
      DataBuffer buffer,
      @Nullable DataBuffer separate,
      Direction direction) {
    if (carriage == Carriage.INTERLEAVED) {
      int interval = rules.intervalBytes;
      for (int i = 0; i < count * tupleBytes / TUPLE; i++) {
        int at = moved(first) + i * (interval + TUPLE);
        direction.copy(buffer, at, batch.bytes(), i * interval, interval);
        direction.copy(buffer, at + interval, batchTuples.bytes(), i * TUPLE, TUPLE);
      }
      return;
    }
    direction.copy(buffer, moved(first), batch.bytes(), 0, count * blockSize);
    if (carriage == Carriage.SEPARATE && separate != null) {
      direction.copy(separate, first * tupleBytes, batchTuples.bytes(), 0, count * tupleBytes);
    }
  }

  private void note(Recovery.@Nullable Event event) {
    recovered = event == null ? recovered : event;
  }
}
