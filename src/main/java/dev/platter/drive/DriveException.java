package dev.platter.drive;

import dev.platter.image.Image;
import java.io.IOException;

/** The mechanism could not do what it was asked. */
public final class DriveException extends Exception {
  private static final long serialVersionUID = 1;

  /** What stood in the way. */
  public enum Reason {
    NO_SPARES,
    HOST_FULL,
    READ_FAILED,
    WRITE_FAILED
  }

  private final Reason reason;

  DriveException(Reason reason, String message) {
    super(message, null, false, false);
    this.reason = reason;
  }

  static DriveException ofWrite(IOException cause) {
    Reason reason = Image.isOutOfSpace(cause) ? Reason.HOST_FULL : Reason.WRITE_FAILED;
    return new DriveException(reason, String.valueOf(cause.getMessage()));
  }

  public Reason reason() {
    return reason;
  }
}
