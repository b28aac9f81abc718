package dev.platter.image;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Makes the unwritten parts of an image read as a pattern. A map holds one byte for each chunk, set
 * once the chunk really holds its data; holes could not serve, as copying a file changes them.
 */
public final class LazyFill implements AutoCloseable {
  private static final int CHUNK = Image.HOLE_ALIGNMENT;
  private static final byte[] WRITTEN = {1};
  private static final ThreadLocal<byte[]> MARK = ThreadLocal.withInitial(() -> new byte[1]);

  private final Image image;
  private final Image map;
  private final byte[] unit;
  private final ByteBuffer repeated;

  /** Takes over {@code map}. The pattern is {@code unit}, repeated from the start of the image. */
  public LazyFill(Image image, Image map, byte[] unit) {
    this.image = image;
    this.map = map;
    this.unit = unit.clone();
    repeated = ByteBuffer.wrap(Image.repeat(unit, CHUNK + unit.length));
  }

  public static long mapBytes(long imageBytes) {
    return imageBytes / CHUNK + 1;
  }

  public <T> void read(long position, int length, T target, Image.Copier<T> copier)
      throws IOException {
    for (int done = 0; done < length; ) {
      long at = position + done;
      int piece = (int) Math.min(length - done, CHUNK - at % CHUNK);
      if (isWritten(at / CHUNK)) {
        image.read(at, piece, target, done, copier);
      } else {
        copier.copy(target, done, repeated, (int) (at % unit.length), piece);
      }
      done += piece;
    }
  }

  /** Makes the pattern real in the chunks that a write is about to touch. */
  public void prepareWrite(long position, int length) throws IOException {
    long end = (position + length + CHUNK - 1) / CHUNK;
    for (long chunk = position / CHUNK; length > 0 && chunk < end; chunk++) {
      if (!isWritten(chunk)) {
        materialize(chunk, end);
        return;
      }
    }
  }

  public void sync() throws IOException {
    map.sync();
  }

  @Override
  public void close() throws IOException {
    map.close();
  }

  private synchronized void materialize(long first, long end) throws IOException {
    for (long chunk = first; chunk < end; chunk++) {
      if (!isWritten(chunk)) {
        image.fill(chunk * CHUNK, Math.min((chunk + 1) * CHUNK, image.size()), unit);
      }
    }
    // A mark that reached the disk before its chunk would turn the pattern into zeros in a crash.
    image.sync();
    map.fill(first, end, WRITTEN);
  }

  private boolean isWritten(long chunk) throws IOException {
    byte[] mark = MARK.get();
    map.read(chunk, 1, mark, 0, (to, offset, from, index, length) -> to[0] = from.get(index));
    return mark[0] != 0;
  }
}
