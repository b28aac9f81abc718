package dev.platter.drive.medium;

import java.nio.ByteBuffer;

/** A payload in the daemon's own memory. */
public record HeapPayload(ByteBuffer bytes) implements Payload {
  public HeapPayload(int length) {
    this(ByteBuffer.allocate(length));
  }

  @Override
  public void put(int offset, ByteBuffer source, int index, int length) {
    bytes.put(offset, source, index, length);
  }

  @Override
  public void get(int offset, ByteBuffer target, int index, int length) {
    target.put(index, bytes, offset, length);
  }
}
