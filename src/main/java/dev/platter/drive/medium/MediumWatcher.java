package dev.platter.drive.medium;

/**
 * Hears of each change of a medium, and of each promise that blocks are durable. It is called on
 * the thread that does the work. Writes come one at a time, so it can read what each has stored.
 */
public interface MediumWatcher {
  void written(long lba, int blocks, boolean atomic);

  void unmapped(long lba, long blocks);

  void zoneReset(long lba, long blocks);

  void zoneFinished(long lba, long blocks);

  /** The writes to these blocks are durable once the command that asked for it has ended. */
  void writtenBack(long lba, long blocks);

  /** A format or the like is about to change every block. */
  void sweepBegins();

  /** Blocks have changed in a way that none of the other methods can tell. */
  void lostTrack(String cause);
}
