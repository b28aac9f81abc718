package dev.platter.scsi.block;

import dev.platter.drive.DriveException;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import dev.platter.runtime.RangeLock;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A transfer whose blocks the drive must check or compare. They pass through private buffers a
 * batch at a time, so that the guest cannot change what is checked. Each thread reuses one. Blocks
 * are counted from the command's first.
 */
final class StagedTransfer {
  private static final int TUPLE = ProtectionRules.TUPLE_BYTES;
  private static final ThreadLocal<StagedTransfer> OWN = new ThreadLocal<>();

  /** What came from the medium. */
  final BlockBatch stored = new BlockBatch(BlockBatch.BYTES);

  /** What came from the initiator. */
  final BlockBatch given = new BlockBatch(BlockBatch.BYTES);

  final InitiatorBuffers buffers = new InitiatorBuffers();
  private final ProtectionRules rules = new ProtectionRules();
  private LogicalUnit unit;
  private Task task;
  private long lba;
  private int blockSize;
  private int tupleBytes;
  private boolean tuplesTravel;
  private ErrorRecovery.@Nullable Event recovered;

  private StagedTransfer(LogicalUnit unit, Task task) {
    this.unit = unit;
    this.task = task;
  }

  static StagedTransfer begin(LogicalUnit unit, Task task) {
    StagedTransfer transfer = OWN.get();
    if (transfer == null) {
      transfer = new StagedTransfer(unit, task);
      OWN.set(transfer);
    }
    CdbLayout layout = CdbLayout.of(task.cdb());
    transfer.unit = unit;
    transfer.task = task;
    transfer.lba = layout.lba(task.cdb());
    transfer.blockSize = unit.drive().capacity().blockSize();
    transfer.tupleBytes = unit.drive().state().protection().bytesPerBlock();
    transfer.tuplesTravel = layout.protectCode(task.cdb()) != 0;
    transfer.recovered = null;
    transfer.rules.begin(unit, layout, task.cdb());
    return transfer;
  }

  ErrorRecovery.@Nullable Event recovered() {
    return recovered;
  }

  /** How many of a command's blocks, from this one on, the next batch takes. */
  int batchAt(int first, int blocks) {
    return BlockBatch.blocksFrom(unit.drive(), lba + first, blocks - first);
  }

  /** Prepares to receive this many blocks, and returns the bytes that they take. */
  int expect(int blocks) {
    buffers.begin(unit.drive(), task.dataOut(), task.protectionOut(), tuplesTravel, blocks);
    return buffers.bytes(blocks);
  }

  int read(int blocks) throws Sense {
    buffers.begin(unit.drive(), task.dataIn(), task.protectionIn(), tuplesTravel, blocks);
    Transfers.requireRoom(task.dataIn(), buffers.bytes(blocks));
    lock().lock(lba, blocks);
    try {
      for (int first = 0; first < blocks; first += batchAt(first, blocks)) {
        int count = batchAt(first, blocks);
        try {
          load(first, count, true, Surface.Purpose.READ);
        } catch (Sense sense) {
          int arrived = TransferCompletion.blocksRead(unit, sense, lba + first);
          buffers.send(first, arrived, stored);
          throw sense.afterMoving(buffers.bytes(first + arrived));
        }
        buffers.send(first, count, stored);
      }
    } finally {
      lock().unlock(lba, blocks);
    }
    return buffers.bytes(blocks);
  }

  int write(int blocks) throws Sense {
    Transfers.require(task.dataOut(), expect(blocks));
    lock().lock(lba, blocks);
    try {
      writeFrom(0, blocks);
    } finally {
      lock().unlock(lba, blocks);
    }
    return buffers.bytes(blocks);
  }

  /** Writes blocks that lie after {@code skipped} others in the initiator's buffer. */
  void writeFrom(int skipped, int blocks) throws Sense {
    checkAhead(skipped, blocks);
    for (int first = 0; first < blocks; first += batchAt(first, blocks)) {
      int count = batchAt(first, blocks);
      receive(skipped, first, count, given);
      store(first, count, !buffers.hasTuples());
    }
  }

  /** A failed check writes nothing, so a transfer of several batches is checked ahead. */
  void checkAhead(int skipped, int blocks) throws Sense {
    for (int first = 0;
        buffers.hasTuples() && blocks > batchAt(0, blocks) && first < blocks;
        first += batchAt(first, blocks)) {
      receive(skipped, first, batchAt(first, blocks), given);
    }
  }

  /** Reads the blocks, and compares them with those given: none, one for all, or one each. */
  int verify(int blocks, int givenBlocks) throws Sense {
    Transfers.require(task.dataOut(), expect(givenBlocks));
    lock().lock(lba, blocks);
    try {
      compare(blocks, givenBlocks);
    } finally {
      lock().unlock(lba, blocks);
    }
    return buffers.bytes(givenBlocks);
  }

  void compare(int blocks, int givenBlocks) throws Sense {
    for (int first = 0; first < blocks; first += batchAt(first, blocks)) {
      int count = batchAt(first, blocks);
      load(first, count, !buffers.hasTuples(), Surface.Purpose.VERIFY);
      if (first < givenBlocks) {
        receive(0, first, Math.min(count, givenBlocks), given);
      }
      for (int block = 0; givenBlocks > 0 && block < count; block++) {
        boolean single = givenBlocks == 1;
        int at =
            slice(stored.data(), block, blockSize)
                .mismatch(slice(given.data(), single ? 0 : block, blockSize));
        if (at >= 0) {
          throw new Sense(Condition.MISCOMPARE_DURING_VERIFY)
              .withInformation(buffers.offsetOf(single ? 0 : first + block, at))
              .afterMoving(buffers.bytes(givenBlocks));
        }
        if (buffers.hasTuples() && first + block < givenBlocks) {
          compareTuples(block);
        }
      }
    }
  }

  void load(int first, int count, boolean check, Surface.Purpose purpose) throws Sense {
    Sense failure = null;
    try {
      note(
          unit.drive()
              .surface()
              .read(lba + first, count, stored.data(), stored.tuples(), unit.modes(), purpose));
    } catch (DriveException e) {
      failure = unit.senseFor(e);
    }
    if (check && tupleBytes > 0) {
      rules.check(first, failure == null ? count : failure.blocksBefore(lba + first), stored);
    }
    if (failure != null) {
      throw failure;
    }
  }

  void receive(int skipped, int first, int count, BlockBatch into) throws Sense {
    buffers.receive(skipped + first, count, into);
    if (buffers.hasTuples()) {
      rules.check(first, count, into);
    }
  }

  void protect(int first, int count, BlockBatch batch) {
    if (tupleBytes > 0) {
      rules.generate(first, count, batch);
    }
  }

  /** Writes what is in {@link #given}. */
  void store(int first, int count, boolean needsTuples) throws Sense {
    if (needsTuples) {
      protect(first, count, given);
    }
    try {
      note(
          unit.drive()
              .surface()
              .write(lba + first, count, given.data(), given.tuples(), unit.modes()));
    } catch (DriveException e) {
      Sense sense = unit.senseFor(e);
      throw sense.afterMoving(buffers.bytes(first + sense.blocksBefore(lba + first)));
    }
  }

  private RangeLock lock() {
    return unit.drive().surface().rangeLock();
  }

  private void compareTuples(int block) throws Sense {
    ByteBuffer ours = slice(stored.tuples(), block, tupleBytes);
    ByteBuffer sent = slice(given.tuples(), block, tupleBytes);
    for (int at = 0; at < tupleBytes; at += TUPLE) {
      if (ours.getChar(at) != sent.getChar(at)) {
        throw new Sense(Condition.GUARD_MISCOMPARE);
      }
      if (unit.modes().hostOwnsApplicationTag() && ours.getChar(at + 2) != sent.getChar(at + 2)) {
        throw new Sense(Condition.APPLICATION_TAG_MISCOMPARE);
      }
      if (ours.getInt(at + 4) != sent.getInt(at + 4)) {
        throw new Sense(Condition.REFERENCE_TAG_MISCOMPARE);
      }
    }
  }

  private static ByteBuffer slice(HeapPayload batch, int block, int size) {
    return batch.bytes().slice(block * size, size);
  }

  private void note(ErrorRecovery.@Nullable Event event) {
    recovered = event == null ? recovered : event;
  }
}
