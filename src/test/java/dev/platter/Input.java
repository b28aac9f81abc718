package dev.platter;

import java.nio.ByteBuffer;

/** A fuzzer's bytes, with zeros after their end. */
public final class Input {
  private final ByteBuffer bytes;

  public Input(byte[] bytes) {
    this.bytes = ByteBuffer.wrap(bytes);
  }

  public boolean hasMore() {
    return bytes.hasRemaining();
  }

  public int next() {
    return hasMore() ? bytes.get() & 0xFF : 0;
  }

  public byte[] next(int count) {
    byte[] taken = new byte[count];
    bytes.get(taken, 0, Math.min(count, bytes.remaining()));
    return taken;
  }
}
