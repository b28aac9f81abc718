package dev.platter.scsi;

import dev.platter.drive.Payload;

/** The data-in or data-out buffer of a task. */
public interface DataBuffer extends Payload {
  /** The size in bytes; zero when the initiator sent no such buffer. */
  int length();
}
