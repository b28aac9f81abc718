package dev.platter.image;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** The folder {@code IMAGE.platter}. Each change to it is durable when it returns. */
public final class StateFolder {
  public static final int VERSION = 2;
  private static final String VERSION_FILE = "version";
  private static final int MAX_FILE_BYTES = 16 << 20;

  private final Path path;

  public StateFolder(Path image) {
    path = image.resolveSibling(image.getFileName() + ".platter");
  }

  public Path path() {
    return path;
  }

  public boolean exists() {
    return Files.exists(path, LinkOption.NOFOLLOW_LINKS);
  }

  /** Makes the folder, private to its owner, with all of its files or not at all. */
  public void create(Map<String, byte[]> files, Map<String, Long> blankFiles) throws IOException {
    Path parent = path.toAbsolutePath().resolveSibling(".");
    Path draft = Files.createTempDirectory(parent, ".platter");
    try {
      writeDurably(draft.resolve(VERSION_FILE), (VERSION + "\n").getBytes(US_ASCII));
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        writeDurably(draft.resolve(file.getKey()), file.getValue());
      }
      for (Map.Entry<String, Long> file : blankFiles.entrySet()) {
        writeBlank(draft.resolve(file.getKey()), file.getValue());
      }
      syncFolder(draft);
      Files.move(draft, path, ATOMIC_MOVE);
    } catch (IOException e) {
      try (Stream<Path> written = Files.list(draft)) {
        for (Path file : written.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(draft);
      throw e;
    }
    syncFolder(parent);
  }

  /** The format version, which is one that this release can read. */
  public int version() throws IOException {
    String version = new String(read(VERSION_FILE), US_ASCII).strip();
    if (!version.matches("[1-9][0-9]{0,8}")) {
      throw damaged(VERSION_FILE, "not a version number");
    }
    if (Integer.parseInt(version) > VERSION) {
      throw new IOException(
          "%s has format version %s, newer than this release's %d; upgrade Platter"
              .formatted(path, version, VERSION));
    }
    return Integer.parseInt(version);
  }

  public void markAsCurrentVersion() throws IOException {
    replace(VERSION_FILE, (VERSION + "\n").getBytes(US_ASCII));
  }

  public boolean has(String name) {
    return Files.exists(path.resolve(name), LinkOption.NOFOLLOW_LINKS);
  }

  public void remove(String name) throws IOException {
    Files.deleteIfExists(path.resolve(name));
    syncFolder(path);
  }

  public byte[] read(String name) throws IOException {
    Path file = path.resolve(name);
    if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
      throw new IOException(
          file + " is missing or unreadable; check its permissions or restore it from a copy");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] content = in.readNBytes(MAX_FILE_BYTES);
      if (in.read() >= 0) {
        throw damaged(name, "too large");
      }
      return content;
    }
  }

  /** Atomic. */
  public void replace(String name, byte[] content) throws IOException {
    Path draft = path.resolve(name + ".new");
    writeDurably(draft, content);
    Files.move(draft, path.resolve(name), ATOMIC_MOVE);
    syncFolder(path);
  }

  /** Writes pieces, by their offsets, into a file that it makes if need be. Not atomic. */
  public void patch(String name, Map<Long, byte[]> pieces) throws IOException {
    if (pieces.isEmpty()) {
      return;
    }
    try (RandomAccessFile file = new RandomAccessFile(path.resolve(name).toFile(), "rw")) {
      for (Map.Entry<Long, byte[]> piece : pieces.entrySet()) {
        file.seek(piece.getKey());
        file.write(piece.getValue());
      }
      file.getFD().sync();
    }
    syncFolder(path);
  }

  /** Replaces a file by a hole of this size, or by nothing if that is zero. Not atomic. */
  public void blank(String name, long bytes) throws IOException {
    if (Files.exists(path.resolve(name))) {
      // An old mapping would keep the space of a file that is only unlinked.
      writeBlank(path.resolve(name), 0);
      Files.delete(path.resolve(name));
    }
    if (bytes > 0) {
      writeBlank(path.resolve(name), bytes);
    }
    syncFolder(path);
  }

  /** Maps a file that must have this size. */
  public Image map(String name, long bytes, boolean writable) throws IOException {
    Path file = path.resolve(name);
    if (!Files.isRegularFile(file) || Files.size(file) != bytes) {
      throw damaged(name, "missing, or of the wrong size");
    }
    return Image.open(file, writable);
  }

  /** The error for a file whose content cannot be right. */
  public IOException damaged(String name, String reason) {
    return new IOException(
        "%s is damaged (%s); restore it, or move the folder away to serve the data alone"
            .formatted(path.resolve(name), reason));
  }

  private static void writeBlank(Path path, long bytes) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(bytes);
      file.getFD().sync();
    }
  }

  private static void writeDurably(Path file, byte[] content) throws IOException {
    try (FileOutputStream out = new FileOutputStream(file.toFile())) {
      out.write(content);
      out.getFD().sync();
    }
  }

  private static void syncFolder(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder)) {
      channel.force(true);
    }
  }
}
