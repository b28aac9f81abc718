package dev.platter.scsi;

import dev.platter.drive.medium.Payload;

/** The data-in or data-out buffer of a task. */
public interface DataBuffer extends Payload {
  /** Thrown by a copy for which the transport cannot reach the initiator's memory. */
  final class UnreachableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UnreachableException(String message) {
      super(message, null, false, false);
    }
  }

  /** The size in bytes; zero when the initiator sent no such buffer. */
  int length();
}
