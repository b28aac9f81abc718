package dev.platter.daemon;

import dev.platter.scsi.Sense;

/** How a command of {@link TestDrive#send} has ended. */
public final class ScsiReply {
  private final int status;
  private final byte[] sense;
  private final byte[] data;

  ScsiReply(int status, byte[] sense, byte[] data) {
    this.status = status;
    this.sense = sense.clone();
    this.data = data;
  }

  /** The status of SAM: 0 for GOOD, 2 for CHECK CONDITION. */
  public int status() {
    return status;
  }

  /** The sense data; empty if there is none. */
  public byte[] sense() {
    return sense.clone();
  }

  /** The sense key, ASC and ASCQ in hex, like {@code 03/11/00}; empty if there is no sense data. */
  public String senseCode() {
    int triple = Sense.tripleIn(sense);
    return triple < 0
        ? ""
        : "%02X/%02X/%02X".formatted(triple >> 16, triple >> 8 & 0xFF, triple & 0xFF);
  }

  /** The bytes that the drive has sent. */
  public byte[] data() {
    return data.clone();
  }

  @Override
  public String toString() {
    return "status %02Xh%s, %d bytes"
        .formatted(status, sense.length == 0 ? "" : ", sense " + senseCode(), data.length);
  }
}
