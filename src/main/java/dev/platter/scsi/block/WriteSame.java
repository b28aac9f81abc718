package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.zone.Zone;
import dev.platter.drive.zone.Zones;
import dev.platter.model.BlockLimits;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.zone.ZoneRules;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One WRITE SAME command (SBC-4, 5.52). A long one works in steps, with other commands between. */
final class WriteSame {
  /** Up to this length it runs at one go, and zeros are really written. */
  private static final long SHORT_BYTES = 16 << 20;

  private static final long WRITE_STEP_BYTES = 4 << 20;
  private static final long RELEASE_STEP_BYTES = 1 << 30;

  private final LogicalUnit unit;
  private final Drive drive;
  private final Task task;
  private final Initiator initiator;
  private final int size;
  private final BlockBatch batch = new BlockBatch(BlockBatch.BYTES);
  private final ProtectionRules rules = new ProtectionRules();

  private long first;
  private long next;
  private long end;
  private int received;
  private boolean releases;
  private boolean unmaps;
  private boolean makesTuples;

  /** Null unless the reference tag that came with the block counts up. */
  private @Nullable Integer firstReference;

  private ErrorRecovery.@Nullable Event recovered;

  WriteSame(LogicalUnit unit, Task task, Initiator initiator) {
    this.initiator = initiator;
    this.unit = unit;
    this.task = task;
    drive = unit.drive();
    size = drive.capacity().blockSize();
  }

  int begin() throws Sense, DriveException {
    byte[] cdb = task.cdb();
    CdbLayout layout = CdbLayout.of(cdb);
    RangeChecks.checkProtectCode(drive, layout, layout.protectCode(cdb));
    long blocks = RangeChecks.checkedRangeToEnd(drive, layout, cdb);
    BlockLimits limits = drive.model().limits();
    if (limits.wsnz() && layout.count(cdb) == 0) {
      throw Sense.badCdb(layout.countAt).because("wsnz");
    }
    RangeChecks.requireAtMost(limits.maxWriteSame(), "max-write-same", blocks, layout);
    first = layout.lba(cdb);
    next = first;
    end = first + blocks;
    rules.begin(unit, layout, cdb);
    boolean zeros = receive();
    checkZones();
    boolean isShort = blocks * size <= SHORT_BYTES;
    // SBC-4 unmaps only if the blocks would then read as what was sent. A wipe leaves holes too.
    unmaps = zeros && Bytes.bit(cdb, layout.flagsAt(), 3);
    releases = unmaps || (zeros && !isShort && !makesTuples && isInPlace());
    if (isShort) {
      return work(Long.MAX_VALUE);
    }
    if (!releases) {
      drive.provisioning().reserve(first, blocks);
    }
    return unit.slowCommands().inSteps(task, this::step);
  }

  /** Fills the batch with copies of the block. Returns whether that is zeros, and nothing else. */
  private boolean receive() throws Sense {
    int flagsAt = CdbLayout.of(task.cdb()).flagsAt();
    int sent = Bytes.bit(task.cdb(), flagsAt, 0) ? 0 : 1; // NDOB
    StagedTransfer transfer = StagedTransfer.begin(unit, task);
    received = transfer.expect(sent);
    if (task.dataOut().length() != received) {
      throw Sense.badCdb(flagsAt, 0);
    }
    transfer.receive(0, 0, sent, batch);
    int tupleBytes = drive.state().protection().bytesPerBlock();
    ByteBuffer data = batch.data().bytes();
    ByteBuffer tuples = batch.tuples().bytes();
    for (int i = 1; i < BlockBatch.BYTES / size; i++) {
      data.put(i * size, data, 0, size);
      tuples.put(i * tupleBytes, tuples, 0, tupleBytes);
    }
    boolean hasTuples = transfer.buffers.hasTuples();
    makesTuples = tupleBytes > 0 && !hasTuples;
    if (hasTuples && drive.state().protection().type() != 3 && tuples.getLong(0) != -1) {
      firstReference = tuples.getInt(4);
    }
    return !hasTuples && data.slice(0, size).equals(ByteBuffer.allocate(size));
  }

  /** Other commands have run since the last one. */
  private int step() throws Sense, DriveException {
    Sense obstacle = unit.obstacleToBlocks();
    if (obstacle != null) {
      throw obstacle;
    }
    unit.requireWritable();
    if (end > drive.capacity().blocks()) {
      throw Sense.outOfRange(next, drive.capacity().blocks());
    }
    checkZones();
    unit.power().wake();
    return work((releases ? RELEASE_STEP_BYTES : WRITE_STEP_BYTES) / size);
  }

  private void checkZones() throws Sense {
    Zones zones = drive.zones();
    if (zones != null) {
      ZoneRules.checkWrite(zones, next, end - next);
    }
  }

  /** False where a write pointer has to follow the blocks. */
  private boolean isInPlace() {
    Zones zones = drive.zones();
    return zones == null || zones.map().typeAt(first) == Zone.Type.CONVENTIONAL;
  }

  private int work(long most) throws Sense, DriveException {
    long stop = end - next <= most ? end : drive.physicalBlocks().startOf(next + most);
    if (releases) {
      drive.provisioning().release(next, stop - next, unit.modes());
      drive.health().add(Health.Count.BYTES_WRITTEN, unmaps ? 0 : (stop - next) * size);
      next = stop;
    }
    while (next < stop) {
      write(BlockBatch.blocksFrom(drive, next, stop - next));
    }
    return next < end
        ? Command.HELD
        : TransferCompletion.ofWrite(
            unit, task, initiator, end - first, /* forced= */ false, received, recovered);
  }

  private void write(int count) throws DriveException {
    // Reference tags have 32 bits, so the count may wrap as they do.
    int done = (int) (next - first);
    if (makesTuples) {
      rules.generate(done, count, batch);
    }
    int exponent = drive.state().protection().exponent();
    for (int i = 0; firstReference != null && i < count << exponent; i++) {
      batch
          .tuples()
          .bytes()
          .putInt(i * ProtectionRules.TUPLE_BYTES + 4, firstReference + (done << exponent) + i);
    }
    ErrorRecovery.Event event =
        drive.surface().write(next, count, batch.data(), batch.tuples(), unit.modes());
    recovered = event == null ? recovered : event;
    next += count;
  }
}
