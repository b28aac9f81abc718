package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.Peer;
import dev.platter.linux.SharedMemory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A guest's memory: 8 GiB, sparse, with each guest address at the same offset in the file. */
public final class Ram implements AutoCloseable {
  public static final long SIZE = 8L << 30;
  static final long FRONT_END_BASE = 0x1000_0000_0000L;

  private final Descriptor file = Peer.memory(SIZE);
  private final SharedMemory memory;
  private long next = 0x1000;

  public Ram() throws IOException {
    memory = SharedMemory.map(file);
  }

  /** Sends a memory table with one region between each two neighbouring bounds. */
  public void share(FrontEnd frontEnd, long... bounds) throws IOException {
    int count = bounds.length - 1;
    long[] table = new long[1 + 4 * count];
    table[0] = count;
    for (int i = 0; i < count; i++) {
      long[] region = {bounds[i], bounds[i + 1] - bounds[i], FRONT_END_BASE + bounds[i], bounds[i]};
      System.arraycopy(region, 0, table, 1 + 4 * i, 4);
    }
    Descriptor[] files = new Descriptor[count];
    Arrays.fill(files, file);
    frontEnd.set(5, table, files);
  }

  public long allocate(int bytes) {
    long address = next;
    next += (bytes + 31) & -16;
    return address;
  }

  public ByteBuffer at(long address, int length) {
    return memory.window(address, length);
  }

  public byte[] read(long address, int length) {
    byte[] bytes = new byte[length];
    at(address, length).get(bytes);
    return bytes;
  }

  public long store(byte[] bytes) {
    long address = allocate(bytes.length);
    at(address, bytes.length).put(bytes);
    return address;
  }

  @Override
  public void close() {
    memory.close();
    file.close();
  }
}
