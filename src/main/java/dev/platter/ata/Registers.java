package dev.platter.ata;

import dev.platter.scsi.Bytes;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/**
 * The registers of one ATA command, or of its result. In a result, {@code features} is the error
 * register and {@code command} the status. For a 28-bit command, {@code lba} has 24 bits and the
 * device register the other four.
 */
record Registers(int features, int count, long lba, int device, int command) {
  static final int READY = 0x50;
  static final int ERR = 0x01;

  /** What an ATA device shows after a reset. */
  static final Registers SIGNATURE = new Registers(1, 1, 1, 0, READY);

  private static final int LBA_MODE = 0x40;

  static Registers parse(String hex) {
    byte[] bytes = HexFormat.of().parseHex(hex);
    return new Registers(
        Bytes.u16(bytes, 0),
        Bytes.u16(bytes, 2),
        Bytes.field(bytes, 4, 6),
        Bytes.u8(bytes, 10),
        Bytes.u8(bytes, 11));
  }

  byte[] toBytes() {
    return ByteBuffer.allocate(12)
        .putShort((short) features)
        .putShort((short) count)
        .putLong(lba << 16 | device << 8 | command)
        .array();
  }

  /** What a 28-bit command sees of them. */
  Registers narrowed() {
    return new Registers(features & 0xFF, count & 0xFF, lba & 0xFFFFFF, device, command);
  }

  boolean usesLba() {
    return (device & LBA_MODE) != 0;
  }

  long lba28() {
    return (device & 0x0FL) << 24 | (lba & 0xFFFFFF);
  }

  /** The result of success, with the other registers as the host wrote them. */
  Registers done() {
    return new Registers(0, count, lba, device, READY);
  }

  Registers failed(int error) {
    return new Registers(error, count, lba, device, READY | ERR);
  }

  Registers withCount(int value) {
    return new Registers(features, value, lba, device, command);
  }

  Registers withLba(long value) {
    return new Registers(features, count, value, device, command);
  }

  Registers withLba28(long value) {
    return new Registers(
        features, count, value & 0xFFFFFF, (device & 0xF0) | (int) (value >> 24 & 0x0F), command);
  }

  /** Byte {@code index} of the LBA, from the least significant. */
  byte lbaByte(int index) {
    return (byte) (lba >> (8 * index));
  }
}
