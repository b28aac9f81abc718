package dev.platter.virtio;

/** The values of the response field in virtio-scsi commands and control requests. */
final class ResponseCode {
  static final byte OK = 0;
  static final byte OVERRUN = 1;
  static final byte ABORTED = 2;
  static final byte BAD_TARGET = 3;
  static final byte RESET = 4;
  static final byte BUSY = 5;
  static final byte TRANSPORT_FAILURE = 6;
  static final byte TARGET_FAILURE = 7;
  static final byte NEXUS_FAILURE = 8;
  static final byte FAILURE = 9;
  static final byte FUNCTION_SUCCEEDED = 10;
  static final byte FUNCTION_REJECTED = 11;
  static final byte INCORRECT_LUN = 12;

  private ResponseCode() {}
}
