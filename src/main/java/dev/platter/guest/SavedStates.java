package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * The cache of saved guests. A file has QEMU's migration stream, and then the CRC-32C of that in 4
 * bytes.
 */
final class SavedStates {
  private static final long MAX_BYTES = 1L << 30;

  /** A state takes a part of this, and the host must not be left full. */
  private static final long LEAST_FREE_BYTES = 512L << 20;

  private static final Duration DRAFT_LIFE = Duration.ofHours(1);
  private static final String DRAFT = ".partial";
  private static final Set<PosixFilePermission> PRIVATE =
      PosixFilePermissions.fromString("rwx------");

  private final Path folder;
  private final long maxBytes;

  SavedStates(Path folder) {
    this(folder, MAX_BYTES);
  }

  SavedStates(Path folder, long maxBytes) {
    this.folder = folder;
    this.maxBytes = maxBytes;
  }

  /**
   * Makes the folder if need be. It is of no use unless it is this user's alone, who owns the other
   * file.
   */
  boolean isUsable(Path own) {
    try {
      Files.createDirectories(folder, PosixFilePermissions.asFileAttribute(PRIVATE));
      return Files.getPosixFilePermissions(folder, LinkOption.NOFOLLOW_LINKS).equals(PRIVATE)
          && Files.getAttribute(folder, "unix:uid").equals(Files.getAttribute(own, "unix:uid"));
    } catch (IOException e) {
      return false;
    }
  }

  boolean hasRoom() {
    return Files.isWritable(folder) && folder.toFile().getUsableSpace() >= LEAST_FREE_BYTES;
  }

  Path fileFor(String shape) {
    try {
      return folder.resolve(
          HexFormat.of()
              .formatHex(
                  MessageDigest.getInstance("SHA-256").digest(shape.getBytes(UTF_8)), 0, 16));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Tells whether a stream that has ended is whole. */
  interface Check {
    void requireWhole() throws IOException, InterruptedException;
  }

  /** Stores a stream whole or not at all, and drops the states that were used least recently. */
  void store(Path file, ReadableByteChannel stream, Check check)
      throws IOException, InterruptedException {
    Path draft = Files.createTempFile(folder, "", DRAFT);
    try (FileChannel out = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      out.write(ByteBuffer.allocate(Integer.BYTES).putInt(0, copy(stream, out, Long.MAX_VALUE)));
      check.requireWhole();
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
    evict();
  }

  /** Passes a state on, and fails afterwards if that was damaged. */
  void load(Path file, WritableByteChannel stream) throws IOException {
    try (FileChannel in = FileChannel.open(file)) {
      file.toFile().setLastModified(System.currentTimeMillis());
      int sum = copy(in, stream, in.size() - Integer.BYTES);
      ByteBuffer stored = ByteBuffer.allocate(Integer.BYTES);
      if (in.read(stored) != Integer.BYTES || stored.getInt(0) != sum) {
        throw new IOException(file + " is damaged");
      }
    }
  }

  private void evict() throws IOException {
    record Entry(Path path, long bytes, long used) {}
    List<Entry> entries;
    // Another run may be removing files meanwhile, which File takes for empty ones.
    try (Stream<Path> files = Files.list(folder)) {
      entries =
          files
              .map(path -> new Entry(path, path.toFile().length(), path.toFile().lastModified()))
              .sorted(Comparator.comparingLong(Entry::used).reversed())
              .toList();
    }
    long total = 0;
    for (Entry entry : entries) {
      boolean isDraft = entry.path.toString().endsWith(DRAFT);
      total += isDraft ? 0 : entry.bytes;
      if (isDraft
          ? System.currentTimeMillis() - entry.used > DRAFT_LIFE.toMillis()
          : total > maxBytes) {
        Files.deleteIfExists(entry.path);
      }
    }
  }

  /** Returns the checksum. */
  private static int copy(ReadableByteChannel from, WritableByteChannel to, long most)
      throws IOException {
    CRC32C crc = new CRC32C();
    ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 18);
    for (long left = most;
        left > 0
            && from.read(buffer.clear().limit((int) Math.min(left, buffer.capacity()))) >= 0; ) {
      crc.update(buffer.flip());
      left -= buffer.limit();
      for (buffer.rewind(); buffer.hasRemaining(); ) {
        to.write(buffer);
      }
    }
    return (int) crc.getValue();
  }
}
