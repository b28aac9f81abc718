package dev.platter.ata;

/** Ends an ATA command with ERR set. It is an ordinary result, so it has no stack trace. */
final class AtaError extends Exception {
  static final int ABORTED = 0x04;
  static final int ID_NOT_FOUND = 0x10;
  static final int UNCORRECTABLE = 0x40;
  private static final long serialVersionUID = 1;

  final int bits;

  AtaError(int bits) {
    super(null, null, false, false);
    this.bits = bits;
  }

  static void abortIf(boolean condition) throws AtaError {
    if (condition) {
      throw new AtaError(ABORTED);
    }
  }
}
