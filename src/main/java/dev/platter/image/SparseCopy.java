package dev.platter.image;

import java.io.IOException;
import java.io.RandomAccessFile;

/** Copies data, and leaves holes where the source has them. */
final class SparseCopy {
  private static final int PIECE_BYTES = 1 << 20;

  interface Sink {
    void write(long position, byte[] data, int length) throws IOException;
  }

  private SparseCopy() {}

  static void between(Image source, Image target, long start, long end) throws IOException {
    copy(
        source,
        start,
        end,
        (position, data, length) ->
            target.write(
                position,
                length,
                data,
                (from, offset, to, index, n) -> to.put(index, from, offset, n)));
  }

  /** Makes an empty file equal to an image. */
  static void into(RandomAccessFile file, Image source) throws IOException {
    file.setLength(source.size());
    copy(
        source,
        0,
        source.size(),
        (position, data, length) -> {
          file.seek(position);
          file.write(data, 0, length);
        });
  }

  static void copy(Image source, long start, long end, Sink sink) throws IOException {
    long at = source.nextData(start);
    byte[] piece = new byte[at >= end ? 0 : (int) Math.min(PIECE_BYTES, end - at)];
    while (at < end) {
      for (long hole = Math.min(end, source.nextHole(at)); at < hole; ) {
        int length = (int) Math.min(piece.length, hole - at);
        source.read(
            at, length, piece, 0, (to, offset, from, index, n) -> from.get(index, to, offset, n));
        sink.write(at, piece, length);
        at += length;
      }
      at = at < end ? source.nextData(at) : end;
    }
  }
}
