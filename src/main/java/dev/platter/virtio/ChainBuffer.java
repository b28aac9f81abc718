package dev.platter.virtio;

import dev.platter.scsi.DataBuffer;
import dev.platter.vhost.ChainBytes;
import java.nio.ByteBuffer;
import java.util.Objects;

/** The data that follows a command's request or response header, in place in guest memory. */
record ChainBuffer(ChainBytes bytes, int headerBytes) implements DataBuffer {
  @Override
  public int length() {
    return Math.max(0, bytes.length() - headerBytes);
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
    return headerBytes + Objects.checkFromIndexSize(offset, length, length());
  }
}
