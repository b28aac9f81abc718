package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.MappedFile;
import dev.platter.linux.Peer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A guest's memory: 8 GiB, sparse, with each guest address at the same offset in the file. */
public final class Ram implements AutoCloseable {
  public static final long SIZE = 8L << 30;
  public static final long FRONT_END_BASE = 0x1000_0000_0000L;

  private final Descriptor file = Peer.memory(SIZE);
  private final MappedFile memory;
  private long next = 0x1000;

  public Ram() throws IOException {
    memory = MappedFile.map(file);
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

  /** Sends ADD_MEM_REG for a part of it. */
  public void add(FrontEnd frontEnd, long start, long end) throws IOException {
    frontEnd.set(37, new long[] {0, start, end - start, FRONT_END_BASE + start, start}, file);
  }

  /** Sends REM_MEM_REG likewise. */
  public void remove(FrontEnd frontEnd, long start, long end) throws IOException {
    frontEnd.set(38, 0, start, end - start, FRONT_END_BASE + start, 0);
  }

  /** Cuts the file behind it, so that all beyond raises SIGBUS. */
  public void truncate(long size) {
    Peer.truncate(file, size);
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
