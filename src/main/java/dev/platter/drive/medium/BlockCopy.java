package dev.platter.drive.medium;

import dev.platter.drive.DriveException;

/** A private copy of some blocks and their protection information. */
public record BlockCopy(long lba, int count, HeapPayload data, HeapPayload tuples) {
  public static BlockCopy readFrom(Medium medium, long lba, int count) throws DriveException {
    BlockCopy copy =
        new BlockCopy(
            lba,
            count,
            new HeapPayload(count * medium.blockSize()),
            new HeapPayload(count * medium.protectionBytes()));
    medium.read(lba, count, copy.data, copy.tuples);
    return copy;
  }

  public void writeTo(Medium medium) throws DriveException {
    medium.write(lba, count, data, tuples);
  }
}
