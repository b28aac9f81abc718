package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.zone.Zone;
import dev.platter.drive.zone.Zones;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.Footprint;
import org.jspecify.annotations.Nullable;

/** Works out which blocks a command is about, before it has been checked. It needs no lock. */
public final class Footprints {
  private Footprints() {}

  public static Footprint of(Task task, @Nullable Command command, Drive drive) {
    if (command == null) {
      return Footprint.NONE;
    }
    if (!command.has(Command.Trait.HAS_RANGE)) {
      // Its data may name any blocks, or change what they mean.
      boolean writes = command.writesMedium || (command.runsAlone && task.dataOut().length() > 0);
      boolean reads = command.runsAlone || command.needs == Command.Needs.SOUND_FORMAT;
      return writes || reads ? new Footprint(0, Long.MAX_VALUE, writes) : Footprint.NONE;
    }
    CdbLayout layout = CdbLayout.of(task.cdb());
    long first = layout.lba(task.cdb());
    long count = layout.count(task.cdb());
    long capacity = drive.capacity().blocks();
    // A simple flush is about the writes that have ended, and so waits for none.
    if (first < 0
        || first >= capacity
        || !(command.writesMedium || command.has(Command.Trait.ONLY_READS))) {
      return Footprint.NONE;
    }
    // To WRITE SAME and PRE-FETCH, zero means all that follow.
    long end = count == 0 ? capacity : first + count;
    Zones zones = drive.zones();
    if (zones != null && zones.map().typeAt(first) == Zone.Type.SEQUENTIAL) {
      // What happens at any block of the zone depends on its write pointer.
      return new Footprint(first - first % zones.map().stride(), end, command.writesMedium);
    }
    return new Footprint(first, end, command.writesMedium);
  }
}
