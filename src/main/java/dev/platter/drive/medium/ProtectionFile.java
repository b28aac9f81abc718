package dev.platter.drive.medium;

import dev.platter.image.Image;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The protection information of all blocks. It is stored inverted, so that a hole reads as the
 * all-ones value that a format leaves.
 */
final class ProtectionFile implements AutoCloseable {
  static final String FILE = "protection.bin";
  private static final byte[] ZEROS = new byte[1024];
  private static final ThreadLocal<ByteBuffer> TUPLES =
      ThreadLocal.withInitial(() -> ByteBuffer.allocate(1024).order(ByteOrder.nativeOrder()));

  final Image file;
  private final int bytesPerBlock;

  /** Takes over the file. */
  ProtectionFile(Image file, int bytesPerBlock) {
    this.file = file;
    this.bytesPerBlock = bytesPerBlock;
  }

  void read(long lba, int blocks, Payload tuples) throws IOException {
    file.read(lba * bytesPerBlock, blocks * bytesPerBlock, tuples, 0, ProtectionFile::decode);
  }

  void write(long lba, int blocks, Payload tuples) throws IOException {
    file.write(lba * bytesPerBlock, blocks * bytesPerBlock, tuples, ProtectionFile::encode);
  }

  /** Writes all ones, which turn the checks off. */
  void erase(long lba, int blocks) throws IOException {
    file.write(
        lba * bytesPerBlock,
        blocks * bytesPerBlock,
        ZEROS,
        (zeros, offset, stored, index, length) -> {
          for (int done = 0; done < length; done += zeros.length) {
            stored.put(index + done, zeros, 0, Math.min(length - done, zeros.length));
          }
        });
  }

  /** Likewise, by a hole. */
  void release(long lba, long blocks) throws IOException {
    file.zero(lba * bytesPerBlock, (lba + blocks) * bytesPerBlock);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private static void decode(Payload target, int offset, ByteBuffer stored, int index, int length) {
    ByteBuffer tuples = TUPLES.get();
    for (int done = 0; done < length; done += tuples.capacity()) {
      int piece = Math.min(length - done, tuples.capacity());
      target.put(
          offset + done, invert(tuples.put(0, stored, index + done, piece), piece), 0, piece);
    }
  }

  private static void encode(Payload source, int offset, ByteBuffer stored, int index, int length) {
    ByteBuffer tuples = TUPLES.get();
    for (int done = 0; done < length; done += tuples.capacity()) {
      int piece = Math.min(length - done, tuples.capacity());
      source.get(offset + done, tuples, 0, piece);
      stored.put(index + done, invert(tuples, piece), 0, piece);
    }
  }

  private static ByteBuffer invert(ByteBuffer tuples, int length) {
    for (int at = 0; at < length; at += Long.BYTES) {
      tuples.putLong(at, ~tuples.getLong(at));
    }
    return tuples;
  }
}
