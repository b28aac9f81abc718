package dev.platter.scsi.dispatch;

import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Consumer;

/** What a translation layer adds to a logical unit whose drive has another command set. */
public interface TranslationLayer {
  TranslationLayer NONE = new TranslationLayer() {};

  default void addCommands(CommandTable table) {}

  /** Writers of VPD pages, by page code. */
  default Map<Integer, Consumer<ByteBuffer>> vpdPages() {
    return Map.of();
  }

  /** Sees each command that has passed the other checks, and may refuse it. */
  default void admit(Command command, byte[] cdb) throws Sense {}

  /** Hears that a command failed on an unreadable block. */
  default void noteUnreadable(byte[] cdb, long lba) {}

  default void reset() {}

  /** Follows that of the logical unit. */
  default void powerOn() {}
}
