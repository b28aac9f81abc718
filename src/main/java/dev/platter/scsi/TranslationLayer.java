package dev.platter.scsi;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.Consumer;

/** What a translation layer adds to a logical unit whose drive speaks another language. */
public interface TranslationLayer {
  TranslationLayer NONE = new TranslationLayer() {};

  default void addCommands(CommandTable table) {}

  /** Writers of VPD pages, by page code. */
  default Map<Integer, Consumer<ByteBuffer>> vpdPages() {
    return Map.of();
  }

  /** Sees each command that has passed the other gates, and may refuse it. */
  default void admit(Command command) throws Sense {}

  /** Hears that a command failed on an unreadable block. */
  default void noteUnreadable(byte[] cdb, long lba) {}

  default void reset(boolean powerWasLost) {}
}
