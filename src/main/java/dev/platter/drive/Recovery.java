package dev.platter.drive;

/** What a drive may do by itself about a flaw. */
public interface Recovery {
  /** A transfer succeeded, but not at the first try; this is the last block that needed help. */
  record Event(long lba, boolean reallocated) {}

  boolean reallocatesOnRead();

  boolean reallocatesOnWrite();
}
