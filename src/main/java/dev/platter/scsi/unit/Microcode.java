package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.Revisions;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import org.jspecify.annotations.Nullable;

/**
 * Saves and activates microcode (SPC-4, 5.4), of which only the revision has an effect. Needs the
 * exclusive lock.
 */
public final class Microcode {
  private final LogicalUnit unit;
  private final Drive drive;

  Microcode(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public boolean hasDeferred() {
    return !drive.state().microcode().deferred().isEmpty();
  }

  /** For the commands that SBC-4 has wait for its activation. */
  public void requireNoneDeferred() throws Sense {
    if (hasDeferred()) {
      throw new Sense(Condition.MICROCODE_ACTIVATION_REQUIRED);
    }
  }

  /** The sender of a WRITE BUFFER takes its GOOD status for the news. Without one, all are told. */
  public void activate(String revision, @Nullable Initiator sender) throws DriveException {
    boolean differs = !revision.equals(drive.state().microcode().shownBy(drive.model()));
    drive.save(next -> next.microcode = new Revisions(revision, ""));
    for (Initiator each : unit.initiators().list()) {
      if (each != sender) {
        each.raise(Condition.MICROCODE_HAS_BEEN_CHANGED);
      }
      if (differs) {
        each.raise(Condition.INQUIRY_DATA_HAS_CHANGED);
      }
    }
  }

  /**
   * On an event that activates deferred microcode. A drive that saves nothing leaves it deferred.
   */
  public void activateDeferred() throws DriveException {
    if (hasDeferred() && !drive.isReadOnly()) {
      activate(drive.state().microcode().deferred(), null);
    }
  }

  /** Likewise, where there is no command to fail. */
  public void hardReset() {
    try {
      if (!unit.isUnplugged()) {
        activateDeferred();
      }
    } catch (DriveException e) {
      unit.log().hostFailure(e);
    }
  }
}
