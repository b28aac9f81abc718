package dev.platter.image;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;

/** The folder {@code IMAGE.platter}. Each change to it is atomic, and durable when it returns. */
public final class StateFolder {
  private static final int VERSION = 1;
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
  public void create(Map<String, byte[]> files) throws IOException {
    Path parent = path.toAbsolutePath().resolveSibling(".");
    Path draft = Files.createTempDirectory(parent, ".platter");
    try {
      writeDurably(draft.resolve(VERSION_FILE), (VERSION + "\n").getBytes(US_ASCII));
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        writeDurably(draft.resolve(file.getKey()), file.getValue());
      }
      syncFolder(draft);
      Files.move(draft, path, ATOMIC_MOVE);
    } catch (IOException e) {
      for (String name : files.keySet()) {
        Files.deleteIfExists(draft.resolve(name));
      }
      Files.deleteIfExists(draft.resolve(VERSION_FILE));
      Files.delete(draft);
      throw e;
    }
    syncFolder(parent);
  }

  public void requireKnownVersion() throws IOException {
    String version = new String(read(VERSION_FILE), US_ASCII).strip();
    if (!version.matches("[1-9][0-9]{0,8}")) {
      throw damaged(VERSION_FILE, "not a version number");
    }
    if (Integer.parseInt(version) > VERSION) {
      throw new IOException(
          "%s has format version %s, newer than this release's %d; upgrade Platter"
              .formatted(path, version, VERSION));
    }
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

  public void replace(String name, byte[] content) throws IOException {
    Path draft = path.resolve(name + ".new");
    writeDurably(draft, content);
    Files.move(draft, path.resolve(name), ATOMIC_MOVE);
    syncFolder(path);
  }

  /** The error for a file whose content cannot be right. */
  public IOException damaged(String name, String reason) {
    return new IOException(
        "%s is damaged (%s); restore it, or move the folder away to serve the data alone"
            .formatted(path.resolve(name), reason));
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
