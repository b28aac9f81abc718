package dev.platter.ata;

import dev.platter.drive.format.FormatPlan;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One ATA command on its way through the drive. A handler sets {@link #result} if it has one. */
final class AtaTask {
  static final int SECTOR = 512;

  final Task task;
  final Initiator initiator;
  final Registers in;

  /** Whether the command is one of the 48-bit set. */
  final boolean extended;

  /** The code of the command just before, if it succeeded; else negative. */
  final int previous;

  Registers result;
  int moved;

  /** Set by a command that ends when the format engine has done this. */
  @Nullable FormatPlan format;

  AtaTask(Task task, Initiator initiator, Registers in, boolean extended, int previous) {
    this.task = task;
    this.initiator = initiator;
    this.in = extended ? in : in.narrowed();
    this.extended = extended;
    this.previous = previous;
    result = this.in.done();
  }

  void send(Sector sector) {
    moved = Transfers.reply(task, ByteBuffer.allocate(SECTOR).put(sector.bytes.array()), SECTOR);
  }

  Sector receive() throws Sense {
    Sector sector = new Sector();
    sector.bytes.put(0, Transfers.data(task, SECTOR));
    moved = SECTOR;
    return sector;
  }
}
