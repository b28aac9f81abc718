package dev.platter.drive.medium;

import java.nio.ByteBuffer;

/** Memory that the drive copies blocks to or from. No call moves a buffer's position. */
public interface Payload {
  /** Copies {@code length} bytes from {@code source} at {@code index} to {@code offset} here. */
  void put(int offset, ByteBuffer source, int index, int length);

  /** Copies {@code length} bytes from {@code offset} here to {@code target} at {@code index}. */
  void get(int offset, ByteBuffer target, int index, int length);
}
