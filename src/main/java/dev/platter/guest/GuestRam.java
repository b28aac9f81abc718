package dev.platter.guest;

import dev.platter.linux.Descriptor;
import dev.platter.linux.MappedFile;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * The memory of a guest that is saved or restored. It is kept out of QEMU's migration, which would
 * touch every page of it, used or not.
 */
final class GuestRam implements AutoCloseable {
  private static final int CHUNK_BYTES = 1 << 16;
  private static final long END = -1;

  private final long bytes;
  private final Descriptor file;

  GuestRam(long bytes) throws IOException {
    this.bytes = bytes;
    file = MappedFile.createFile(bytes);
  }

  /** By which QEMU can open it, until this is closed. */
  Path path() {
    return Path.of("/proc/" + ProcessHandle.current().pid() + "/fd/" + file.number());
  }

  /** Writes each chunk that is not all zeros, after its position. */
  void saveTo(DataOutputStream out) throws IOException {
    byte[] zeros = new byte[CHUNK_BYTES];
    byte[] chunk = new byte[CHUNK_BYTES];
    try (RandomAccessFile memory = new RandomAccessFile(path().toFile(), "r")) {
      for (long position = 0; position < bytes; position += CHUNK_BYTES) {
        memory.readFully(chunk);
        if (!Arrays.equals(chunk, zeros)) {
          out.writeLong(position);
          out.write(chunk);
        }
      }
    }
    out.writeLong(END);
  }

  void loadFrom(DataInputStream in) throws IOException {
    byte[] chunk = new byte[CHUNK_BYTES];
    try (RandomAccessFile memory = new RandomAccessFile(path().toFile(), "rw")) {
      for (long position = in.readLong(); position != END; position = in.readLong()) {
        if (position < 0 || position > bytes - CHUNK_BYTES) {
          throw new IOException("a chunk lies outside the guest's memory");
        }
        in.readFully(chunk);
        memory.seek(position);
        memory.write(chunk);
      }
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
