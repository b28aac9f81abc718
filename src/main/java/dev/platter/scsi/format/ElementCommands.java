package dev.platter.scsi.format;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.Heads;
import dev.platter.drive.format.Depopulation;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The commands of storage element depopulation (SBC-4, 4.36). Element 1 is head 0, and so on. */
final class ElementCommands {
  private static final int ENTRY_BYTES = 32;
  private static final byte STORAGE_ELEMENT = 1;

  // Values of PHYSICAL ELEMENT HEALTH. Those above 64h are outside the maker's limit.
  private static final int WITHIN_LIMIT = 0x01;
  private static final int JUST_OUTSIDE_LIMIT = 0x65;
  private static final int FAR_OUTSIDE_LIMIT = 0xCF;
  private static final int RESTORATION_FAILED = 0xFB;
  private static final int BEING_RESTORED = 0xFC;
  private static final int DEPOPULATION_FAILED = 0xFD;
  private static final int BEING_DEPOPULATED = 0xFE;
  private static final int DEPOPULATED = 0xFF;

  private final LogicalUnit unit;
  private final Drive drive;
  private final int count;

  ElementCommands(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    count = drive.model().mechanics().heads();
  }

  /** SBC-4, 5.8. */
  int getStatus(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    int filter = Bytes.u8(cdb, 14) >> 6;
    if (filter > 1) {
      throw Sense.badCdb(14, 7);
    }
    if ((cdb[14] & 0x0F) > 1) {
      throw Sense.badCdb(14, 3); // REPORT TYPE
    }
    Heads heads = drive.state().heads();
    long room = Bytes.u32(cdb, 10);
    ByteBuffer reply = ByteBuffer.allocate(ENTRY_BYTES * (1 + count)).position(ENTRY_BYTES);
    for (int head = 0; head < count; head++) {
      int health = healthOf(head, heads);
      if (health == BEING_DEPOPULATED) {
        reply.putInt(8, head + 1);
      }
      boolean passes =
          filter == 0
              || health >= DEPOPULATION_FAILED
              || (health >= JUST_OUTSIDE_LIMIT && health <= FAR_OUTSIDE_LIMIT);
      if (passes && head + 1 >= Bytes.u32(cdb, 6)) {
        boolean restorable = heads.removed().contains(head) && drive.model().offers(0x9E, 0x19);
        reply
            .putInt(0)
            .putInt(head + 1)
            .putInt(0)
            .putShort((short) (restorable ? 1 : 0))
            .put(STORAGE_ELEMENT)
            .put((byte) health)
            .putLong(drive.formats().blocksOfAHead())
            .putLong(0);
      }
    }
    int found = reply.position() / ENTRY_BYTES - 1;
    reply.putInt(0, found).putInt(4, (int) Math.min(found, Math.max(0, room / ENTRY_BYTES - 1)));
    return Transfers.reply(task, reply, room);
  }

  /** SBC-4, 5.26. */
  int remove(Task task, Initiator initiator) throws Sense, DriveException {
    unit.microcode().requireNoneDeferred();
    long head = Bytes.u32(task.cdb(), 10) - 1;
    if (head < 0 || head >= count || !drive.formats().planDepopulation((int) head, 0).fits()) {
      throw Sense.badCdb(10);
    }
    if (!drive.state().heads().removed().contains((int) head)) {
      Depopulation plan =
          drive.formats().planDepopulation((int) head, Bytes.field(task.cdb(), 2, 8));
      if (!plan.fits()) {
        throw Sense.badCdb(2);
      }
      unit.formats().begin(plan, initiator);
    }
    return 0;
  }

  /** SBC-4, 5.29. It also takes back a depopulation that has failed. */
  int restore(Task task, Initiator initiator) throws Sense, DriveException {
    unit.microcode().requireNoneDeferred();
    if (!drive.state().heads().removed().isEmpty() || drive.state().heads().unfinished() != null) {
      unit.formats().begin(drive.formats().planDepopulation(Heads.RESTORATION, 0), initiator);
    }
    return 0;
  }

  private int healthOf(int head, Heads heads) {
    boolean running = unit.formats().running() != null;
    if (heads.removed().contains(head)) {
      return !heads.isRestoring() ? DEPOPULATED : running ? BEING_RESTORED : RESTORATION_FAILED;
    }
    if (Objects.equals(heads.unfinished(), head)) {
      return running ? BEING_DEPOPULATED : DEPOPULATION_FAILED;
    }
    Flaw.Kind damage = heads.damage().get(head);
    return damage == null
        ? WITHIN_LIMIT
        : damage == Flaw.Kind.WEAK ? JUST_OUTSIDE_LIMIT : FAR_OUTSIDE_LIMIT;
  }
}
