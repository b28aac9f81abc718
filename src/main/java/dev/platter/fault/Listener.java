package dev.platter.fault;

/** Hears of the commands that a drive has answered. */
public interface Listener {
  /**
   * Called once for each.
   *
   * @param room the size of its buffer
   * @param reply the start of that; empty if the command has failed, or has read blocks
   */
  void answered(byte[] cdb, int room, byte[] reply);
}
