package dev.platter.scsi.block;

import dev.platter.drive.Drive;
import dev.platter.model.BlockLimits;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;

/** The checks that the commands on a range of blocks share. */
final class RangeChecks {

  private RangeChecks() {}

  /** Returns the number of blocks, which is within the MAXIMUM TRANSFER LENGTH. */
  static int checkedTransfer(Drive drive, CdbLayout layout, byte[] cdb) throws Sense {
    checkProtectCode(drive, layout, layout.protectCode(cdb));
    long blocks = checkedRange(drive, layout, cdb);
    // Without a division, as every read and write comes here.
    int most = drive.model().limits().maxTransfer();
    if (blocks * drive.capacity().blockSize() > BlockLimits.MAX_TRANSFER_BYTES) {
      throw Sense.badCdb(layout.countAt);
    }
    requireAtMost(most, "max-transfer", blocks, layout);
    return (int) blocks;
  }

  /** A limit that is not positive is none. */
  static void requireAtMost(long limit, String key, long blocks, CdbLayout layout) throws Sense {
    if (limit > 0 && blocks > limit) {
      throw Sense.badCdb(layout.countAt).because(key);
    }
  }

  static long checkedRange(Drive drive, CdbLayout layout, byte[] cdb) throws Sense {
    long lba = layout.lba(cdb);
    long count = layout.count(cdb);
    long blocks = drive.capacity().blocks();
    if (lba < 0 || lba >= blocks || count > blocks - lba) {
      throw Sense.outOfRange(lba, blocks).inCdb(layout.lbaAt);
    }
    return count;
  }

  /** For the commands with an LBA and no count. */
  static long checkedLba(Drive drive, byte[] cdb) throws Sense {
    CdbLayout layout = CdbLayout.of(cdb);
    long lba = layout.lba(cdb);
    if (lba < 0 || lba >= drive.capacity().blocks()) {
      throw Sense.outOfRange(lba, drive.capacity().blocks()).inCdb(layout.lbaAt);
    }
    return lba;
  }

  /** For the commands in which a length of zero means "to the end". */
  static long checkedRangeToEnd(Drive drive, CdbLayout layout, byte[] cdb) throws Sense {
    long count = checkedRange(drive, layout, cdb);
    return count == 0 ? drive.capacity().blocks() - layout.lba(cdb) : count;
  }

  static void checkProtectCode(Drive drive, CdbLayout layout, int code) throws Sense {
    int type = drive.state().protection().type();
    // Under type 2, protection goes with the 32-byte commands alone, and they with it alone.
    if (layout == CdbLayout.THIRTY_TWO ? type != 2 : type == 2 && code != 0) {
      throw new Sense(Condition.INVALID_COMMAND_OPERATION_CODE).inCdb(0);
    }
    if (code != 0 && type == 0) {
      throw Sense.badCdb(layout.flagsAt(), 7);
    }
    if (code != 0 && code > drive.model().protection().highestCode()) {
      throw Sense.badCdb(layout.flagsAt(), 7).because("highest-protect-code");
    }
  }
}
