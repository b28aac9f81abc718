package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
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
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * The cache of saved guests. A file has a guest's memory, QEMU's migration stream, and then the
 * CRC-32C of both in 4 bytes.
 */
final class SavedStates {
  /** The stream has only the devices and the firmware. */
  static final int MAX_STREAM_BYTES = 16 << 20;

  private static final long MAX_BYTES = 2L << 30;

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

  /** Stores a state whole or not at all, and drops those that were used least recently. */
  void store(Path file, GuestRam ram, byte[] stream) throws IOException {
    Path draft = Files.createTempFile(folder, "", DRAFT);
    CRC32C crc = new CRC32C();
    try {
      try (DataOutputStream out =
          new DataOutputStream(
              new CheckedOutputStream(
                  new BufferedOutputStream(Files.newOutputStream(draft)), crc))) {
        ram.saveTo(out);
        out.writeInt(stream.length);
        out.write(stream);
        out.writeInt((int) crc.getValue());
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
    evict();
  }

  /** Fills the memory, and returns the stream. A damaged state is an IOException. */
  byte[] load(Path file, GuestRam ram) throws IOException {
    CRC32C crc = new CRC32C();
    try (DataInputStream in =
        new DataInputStream(new CheckedInputStream(new FileInputStream(file.toFile()), crc))) {
      file.toFile().setLastModified(System.currentTimeMillis());
      ram.loadFrom(in);
      byte[] stream = in.readNBytes(Math.max(0, Math.min(in.readInt(), MAX_STREAM_BYTES)));
      if ((int) crc.getValue() != in.readInt()) {
        throw new IOException(file + " is damaged");
      }
      return stream;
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
}
