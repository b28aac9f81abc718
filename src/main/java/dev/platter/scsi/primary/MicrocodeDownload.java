package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.Revisions;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import org.jspecify.annotations.Nullable;

/**
 * The modes of WRITE BUFFER that download microcode (SPC-4, 5.4 and 6.49). Segments come in order.
 */
final class MicrocodeDownload {
  private static final int WHOLE = 0x05;
  private static final int IN_SEGMENTS = 0x07;
  private static final int DEFERRED = 0x0E;
  private static final int ACTIVATE = 0x0F;

  /**
   * A download that is under way. A reset or the loss of the nexus changes the sender's count of
   * those.
   */
  private record Sequence(MicrocodeImage image, int mode, Initiator sender, int resets) {}

  private final LogicalUnit unit;
  private @Nullable Sequence sequence;

  MicrocodeDownload(LogicalUnit unit) {
    this.unit = unit;
  }

  static boolean hasMode(int mode) {
    return mode == WHOLE || mode == IN_SEGMENTS || mode == DEFERRED || mode == ACTIVATE;
  }

  int write(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    Drive drive = unit.drive();
    if (!drive.model().capabilities().microcodeDownload()) {
      throw Sense.badCdb(1, 4).because("microcode-download");
    }
    if (drive.isReadOnly()) {
      throw new Sense(Condition.WRITE_PROTECTED);
    }
    if (cdb[1] == ACTIVATE) {
      sequence = null; // SPC-4, table 57: any other mode ends a download
      if (!unit.microcode().hasDeferred()) {
        throw new Sense(Condition.COMMAND_SEQUENCE_ERROR);
      }
      unit.microcode().activate(drive.state().microcode().deferred(), initiator);
      return 0;
    }
    if (cdb[2] != 0) {
      throw Sense.badCdb(2); // BUFFER ID
    }
    long offset = Bytes.field(cdb, 3, 3);
    int length = (int) Bytes.field(cdb, 6, 3);
    if (offset + length > MicrocodeImage.MAX_BYTES) {
      throw Sense.badCdb(6);
    }
    byte[] segment = Transfers.data(task, length);
    Sequence current = sequenceFor(cdb[1], offset, initiator);
    // Whatever is refused from here on ends the download.
    sequence = null;
    if (!current.image().add(segment)) {
      if (cdb[1] == WHOLE) {
        throw new Sense(Condition.INVALID_FIELD_IN_PARAMETER_LIST);
      }
      sequence = current;
    } else if (cdb[1] == DEFERRED) {
      String revision = current.image().revision();
      drive.save(next -> next.microcode = new Revisions(next.microcode.active(), revision));
    } else {
      unit.microcode().activate(current.image().revision(), initiator);
    }
    return segment.length;
  }

  /** As for code 3h of SPC-4's table 59: offset zero starts anew, whoever sends it. */
  private Sequence sequenceFor(int mode, long offset, Initiator sender) throws Sense {
    if (offset == 0) {
      return new Sequence(new MicrocodeImage(), mode, sender, sender.resets());
    }
    if (sequence != null && sequence.sender() == sender) {
      if (sequence.mode() == mode
          && sequence.resets() == sender.resets()
          && sequence.image().size() == offset) {
        return sequence;
      }
      sequence = null;
    }
    throw new Sense(Condition.COMMAND_SEQUENCE_ERROR);
  }
}
