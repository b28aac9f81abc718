package dev.platter.virtio;

import dev.platter.scsi.DataBuffer;
import dev.platter.vhost.ChainBytes;
import dev.platter.vhost.GuestMemoryException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A stretch of a chain's bytes, in place in guest memory. It is placed anew for each command. */
final class ChainBuffer implements DataBuffer {
  private final ChainBytes bytes;
  private int start;
  private int size;
  private @Nullable String failure;

  ChainBuffer(ChainBytes bytes) {
    this.bytes = bytes;
  }

  void place(int start, int size) {
    this.start = start;
    this.size = size;
    failure = null;
  }

  @Override
  public int length() {
    return size;
  }

  @Override
  public void put(int offset, ByteBuffer source, int index, int length) {
    try {
      bytes.put(locate(offset, length), source, index, length);
      failure = null;
    } catch (GuestMemoryException e) {
      throw unreachable(e);
    }
  }

  @Override
  public void get(int offset, ByteBuffer target, int index, int length) {
    try {
      bytes.get(locate(offset, length), target, index, length);
      failure = null;
    } catch (GuestMemoryException e) {
      throw unreachable(e);
    }
  }

  /** Why the last copy failed, if it did. One that the target has made again does not count. */
  @Nullable String failure() {
    return failure;
  }

  private UnreachableException unreachable(GuestMemoryException cause) {
    failure = String.valueOf(cause.getMessage());
    return new UnreachableException(failure);
  }

  private int locate(int offset, int length) {
    return start + Objects.checkFromIndexSize(offset, length, length());
  }
}
