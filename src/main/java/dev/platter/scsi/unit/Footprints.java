package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.zone.Zone;
import dev.platter.drive.zone.Zones;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.task.Footprint;
import org.jspecify.annotations.Nullable;

/** Works out which blocks a command is about, before it has been checked. It needs no lock. */
public final class Footprints {
  private Footprints() {}

  public static Footprint of(byte[] cdb, @Nullable Command command, Drive drive) {
    if (command == null) {
      return Footprint.NONE;
    }
    if (!command.has(Command.Trait.HAS_RANGE)) {
      // It may be about any blocks, or change what they mean.
      boolean writes = command.writesMedium || command.runsAlone;
      return writes || command.needs == Command.Needs.SOUND_FORMAT
          ? new Footprint(0, Long.MAX_VALUE, writes)
          : Footprint.NONE;
    }
    // A simple flush is about the writes that have ended, and so waits for none.
    if (!command.writesMedium && !command.has(Command.Trait.ONLY_READS)) {
      return Footprint.NONE;
    }
    long first = CdbLayout.of(cdb).lba(cdb);
    long count = CdbLayout.of(cdb).count(cdb);
    // To WRITE SAME and PRE-FETCH, zero means all that follow.
    long end = count == 0 ? Long.MAX_VALUE : first + count;
    Zones zones = drive.zones();
    if (zones != null
        && first >= 0
        && first < drive.capacity().blocks()
        && zones.map().typeAt(first) == Zone.Type.SEQUENTIAL) {
      // What happens at any block of the zone depends on its write pointer.
      return new Footprint(first - first % zones.map().stride(), end, command.writesMedium);
    }
    return new Footprint(first, end, command.writesMedium);
  }
}
