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

  /** One of the blocks, which shares their memory. */
  public BlockCopy blockAt(int index) {
    return new BlockCopy(lba + index, 1, partOf(data, index), partOf(tuples, index));
  }

  private HeapPayload partOf(HeapPayload all, int index) {
    int size = all.bytes().capacity() / count;
    return new HeapPayload(all.bytes().slice(index * size, size));
  }
}
