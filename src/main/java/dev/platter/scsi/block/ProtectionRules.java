package dev.platter.scsi.block;

import dev.platter.drive.state.Protection;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;

/** How one command checks and generates protection information, interval by interval (SBC-4). */
final class ProtectionRules {
  static final int TUPLE_BYTES = 8;
  private static final int ESCAPE = 0xFFFF;

  private int intervalBytes;
  private Protection protection = Protection.NONE;
  private boolean hostOwnsApplicationTag;
  private long firstLba;
  private boolean checksGuard;
  private boolean checksReference;
  private int firstReference;
  private int applicationTag;
  private int applicationMask;

  void begin(LogicalUnit unit, CdbLayout layout, byte[] cdb) {
    protection = unit.drive().state().protection();
    intervalBytes = unit.drive().capacity().blockSize() >> protection.exponent();
    hostOwnsApplicationTag = unit.modes().hostOwnsApplicationTag();
    firstLba = layout.lba(cdb);
    int code = layout.protectCode(cdb);
    boolean checksTags = code != 3 && code != 4;
    // Only the 32-byte commands say which tags to expect.
    boolean tagsGiven = layout == CdbLayout.THIRTY_TWO;
    checksGuard = code != 2 && code != 3;
    checksReference = checksTags && (tagsGiven || protection.type() == 1);
    firstReference = (int) (tagsGiven ? Bytes.u32(cdb, 20) : firstLba);
    applicationTag = Bytes.u16(cdb, 24);
    applicationMask = checksTags && tagsGiven && hostOwnsApplicationTag ? Bytes.u16(cdb, 26) : 0;
  }

  /** Checks blocks that start this far into the transfer. */
  void check(int firstBlock, int blocks, BlockBatch batch) throws Sense {
    ByteBuffer data = batch.data().bytes();
    ByteBuffer tuples = batch.tuples().bytes();
    int first = firstBlock << protection.exponent();
    for (int i = 0; i < blocks << protection.exponent(); i++) {
      int application = tuples.getChar(i * TUPLE_BYTES + 2);
      int reference = tuples.getInt(i * TUPLE_BYTES + 4);
      if (application == ESCAPE && (protection.type() != 3 || reference == -1)) {
        continue;
      }
      Condition failure = null;
      if (checksGuard && tuples.getChar(i * TUPLE_BYTES) != guard(data, i)) {
        failure = Condition.GUARD_CHECK_FAILED;
      } else if (((application ^ applicationTag) & applicationMask) != 0) {
        failure = Condition.APPLICATION_TAG_CHECK_FAILED;
      } else if (checksReference && reference != firstReference + first + i) {
        failure = Condition.REFERENCE_TAG_CHECK_FAILED;
      }
      if (failure != null) {
        throw new Sense(failure).withInformation(firstLba + ((first + i) >> protection.exponent()));
      }
    }
  }

  /**
   * Makes the information for blocks that came without. Types 2 and 3 have no reference tag to
   * give, so their tags say "do not check", or a host that uses protection could not read them.
   */
  void generate(int firstBlock, int blocks, BlockBatch batch) {
    ByteBuffer data = batch.data().bytes();
    ByteBuffer tuples = batch.tuples().bytes();
    boolean known = protection.type() == 1 || checksReference;
    int first = firstReference + (firstBlock << protection.exponent());
    for (int i = 0; i < blocks << protection.exponent(); i++) {
      tuples.putChar(i * TUPLE_BYTES, (char) guard(data, i));
      tuples.putChar(i * TUPLE_BYTES + 2, (char) (known && !hostOwnsApplicationTag ? 0 : ESCAPE));
      tuples.putInt(i * TUPLE_BYTES + 4, known ? first + i : -1);
    }
  }

  private int guard(ByteBuffer data, int interval) {
    return GuardCrc.of(data.array(), data.arrayOffset() + interval * intervalBytes, intervalBytes);
  }
}
