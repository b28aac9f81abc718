package dev.platter.iscsi;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;

/** The way from the portals to one target. */
public interface Connector {
  /** It may wait for the drive. */
  Nexus connect(NexusId id);

  /** Whether that initiator must get no answer at that portal, to anything. It never waits. */
  default boolean isSilent(NexusId id) {
    return false;
  }

  /** Hears that a connection has met such a silence. */
  default void noteSilence(NexusId id) {}
}
