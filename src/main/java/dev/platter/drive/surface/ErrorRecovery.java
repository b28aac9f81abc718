package dev.platter.drive.surface;

/** Whether a drive may reallocate a flawed block by itself: the ARRE and AWRE bits. */
public interface ErrorRecovery {
  /** A recovered error: the transfer succeeded, and this is its last block that needed recovery. */
  record Event(long lba, boolean reallocated) {}

  boolean reallocatesOnRead();

  boolean reallocatesOnWrite();
}
