package dev.platter.virtio;

import dev.platter.scsi.DataBuffer;
import dev.platter.vhost.ChainBytes;
import java.nio.ByteBuffer;
import java.util.Objects;

/** A stretch of a chain's bytes, in place in guest memory. It is placed anew for each command. */
final class ChainBuffer implements DataBuffer {
  private final ChainBytes bytes;
  private int start;
  private int size;

  ChainBuffer(ChainBytes bytes) {
    this.bytes = bytes;
  }

  void place(int start, int size) {
    this.start = start;
    this.size = size;
  }

  @Override
  public int length() {
    return size;
  }

  @Override
  public void put(int offset, ByteBuffer source, int index, int length) {
    bytes.put(locate(offset, length), source, index, length);
  }

  @Override
  public void get(int offset, ByteBuffer target, int index, int length) {
    bytes.get(locate(offset, length), target, index, length);
  }

  private int locate(int offset, int length) {
    return start + Objects.checkFromIndexSize(offset, length, length());
  }
}
