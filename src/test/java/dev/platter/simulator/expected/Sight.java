package dev.platter.simulator.expected;

import java.util.List;
import java.util.Map;
import java.util.Set;

/** What can be seen of the real drive without changing it. */
public interface Sight {
  /** Why a block cannot be read, though its sector may be sound. */
  enum Mark {
    NONE,
    BY_THE_HOST,
    UNREADABLE
  }

  /** The counters that follow from the commands. */
  enum Count {
    BYTES_READ,
    BYTES_WRITTEN,
    FAILED_READS
  }

  /** A zone's pointer, as the blocks below it. */
  record Pointer(int written, boolean finished) {}

  long imageBytes();

  int blockSize();

  int blocks();

  int savedBlocks();

  int protectionType();

  List<Content> contents(int lba, int count);

  Mark markOf(int lba);

  /** The sector of each block, those beyond a clipped capacity too. */
  List<Extent> sectors();

  /** The sectors that the grown list names. */
  List<Extent> grownSectors();

  /**
   * The entries of a list, and the flaws. The model takes them only from a new or resized drive.
   */
  List<Extent> entries(boolean primary);

  Map<Extent, Damage> flaws();

  Damage damageOfHead(int head);

  Damage damageOfZone(int zone);

  int sparesLeft();

  Pointer pointerOf(int zone);

  Set<Long> pending();

  long count(Count count);
}
