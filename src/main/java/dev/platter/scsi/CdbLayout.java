package dev.platter.scsi;

/** Where the block commands of each CDB length keep their range and flags. */
public enum CdbLayout {
  SIX(1, 3, 4, 1),
  TEN(2, 4, 7, 2),
  TWELVE(2, 4, 6, 4),
  SIXTEEN(2, 8, 10, 4),
  /** WRITE ATOMIC(16) has its boundary in the upper half of the length. */
  ATOMIC(2, 8, 12, 2),
  THIRTY_TWO(12, 8, 28, 4);

  public final int lbaAt;
  public final int countAt;
  private final int lbaBytes;
  private final int countBytes;

  CdbLayout(int lbaAt, int lbaBytes, int countAt, int countBytes) {
    this.lbaAt = lbaAt;
    this.lbaBytes = lbaBytes;
    this.countAt = countAt;
    this.countBytes = countBytes;
  }

  /** By the opcode's group code. */
  public static CdbLayout of(byte[] cdb) {
    return switch (Bytes.u8(cdb, 0) >> 5) {
      case 0 -> SIX;
      case 3 -> THIRTY_TWO;
      case 4 -> cdb[0] == (byte) 0x9C ? ATOMIC : SIXTEEN;
      case 5 -> TWELVE;
      default -> TEN;
    };
  }

  public long lba(byte[] cdb) {
    return fieldOf(cdb, lbaAt, lbaBytes);
  }

  public void setLba(byte[] cdb, long lba) {
    Bytes.put(cdb, lbaAt, lbaBytes, this == SIX ? lba & 0x1FFFFF : lba);
  }

  public void setCount(byte[] cdb, long count) {
    Bytes.put(cdb, countAt, countBytes, count);
  }

  public long count(byte[] cdb) {
    long count = fieldOf(cdb, countAt, countBytes);
    return this == SIX && count == 0 ? 256 : count;
  }

  public boolean forcesUnitAccess(byte[] cdb) {
    return this != SIX && Bytes.bit(cdb, flagsAt(), 3);
  }

  /** RDPROTECT, WRPROTECT or VRPROTECT. */
  public int protectCode(byte[] cdb) {
    return this == SIX ? 0 : Bytes.u8(cdb, flagsAt()) >> 5;
  }

  public int flagsAt() {
    return this == THIRTY_TWO ? 10 : 1;
  }

  /**
   * With one load, as every transfer needs it several times. A CDB is padded, so it has eight
   * bytes.
   */
  private static long fieldOf(byte[] cdb, int at, int width) {
    int start = Math.min(at, cdb.length - Long.BYTES);
    return Bytes.u64(cdb, start) << (Byte.SIZE * (at - start)) >>> (Long.SIZE - Byte.SIZE * width);
  }
}
