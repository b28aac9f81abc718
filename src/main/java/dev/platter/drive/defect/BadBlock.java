package dev.platter.drive.defect;

/** How a long write has made a block unreadable. The next write of the block mends it. */
public enum BadBlock {
  /** The host marked it, so that reading it is no error of the drive's. */
  MARKED,
  WRONG_CHECK_BYTES
}
