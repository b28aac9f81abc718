package dev.platter.image;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.platter.linux.HostFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The folder {@code IMAGE.platter}. Anyone may read it by name. To change it, a process must own
 * it, and then reaches it by descriptor, never a new folder that has taken the name. Each change is
 * durable when it returns.
 */
public sealed class StateFolder implements Closeable permits SnapshotFolder {
  public static final int VERSION = 5;

  /** Makes sense of a file's content. */
  public interface Parser<T> {
    T parse() throws IOException;
  }

  private interface Change {
    void makeIn(DurableFiles files) throws IOException;
  }

  private static final String VERSION_FILE = "version";
  private static final int MAX_FILE_BYTES = 16 << 20;
  private static final int MAX_LINKS = 40;

  /** The name that the folder goes with, and the image's own, which differs if that is a link. */
  private final Path name;

  private final Path realName;
  private final Path path;

  /** Null unless we own the folder. */
  private @Nullable HostFile opened;

  private @Nullable HostFile image;

  StateFolder(Path name, Path realName) {
    this.name = name;
    this.realName = realName;
    path = pathBeside(name);
  }

  /** The folder of exactly this name, link or not. */
  public static StateFolder beside(Path name) {
    return new StateFolder(name, name);
  }

  /**
   * The folder of an image, which lies beside the file itself and not beside a link to it. But if
   * an earlier release has made one beside a link, that still is the drive of that name.
   */
  public static StateFolder of(Path image) throws IOException {
    Path withFolder = null;
    Path real = image;
    for (int links = 0; links < MAX_LINKS && Files.isSymbolicLink(real); links++) {
      if (withFolder == null && beside(real).exists()) {
        withFolder = real;
      }
      real = real.resolveSibling(Files.readSymbolicLink(real));
    }
    return new StateFolder(Objects.requireNonNullElse(withFolder, real), real);
  }

  /** What the user should do about a folder that lies beside a link; null if it does not. */
  public @Nullable String misplacement() throws IOException {
    Path proper = pathBeside(realName);
    if (name.equals(realName)) {
      return null;
    }
    if (!beside(realName).exists()) {
      return "using %s, which lies beside a link, so that %s has no drive under its own name; while it is not served, move that folder to %s"
          .formatted(path, realName, proper);
    }
    return Files.exists(proper) && Files.isSameFile(path, proper)
        ? null
        : ("using %s, though %s is a link to %s, which has a drive of its own; compare platter info on both names, move the"
                + " unwanted folder away, and keep the other as %s")
            .formatted(path, name, realName, proper);
  }

  public Path path() {
    return path;
  }

  public synchronized boolean exists() {
    return opened != null || Files.exists(path, NOFOLLOW_LINKS);
  }

  /** Makes the folder, private to its owner, with all of its files or not at all. */
  public void create(Map<String, byte[]> content, Map<String, Long> blankFiles) throws IOException {
    createBy(
        files -> {
          files.write(VERSION_FILE, versionText(), 0);
          for (Map.Entry<String, byte[]> file : content.entrySet()) {
            files.write(file.getKey(), file.getValue(), 0);
          }
          for (Map.Entry<String, Long> file : blankFiles.entrySet()) {
            files.write(file.getKey(), new byte[0], file.getValue());
          }
        });
  }

  /** Likewise, with the files of a folder that nobody is changing, except some. */
  public void copyFrom(StateFolder source, Collection<String> except) throws IOException {
    createBy(
        files -> {
          for (Path file : new DurableFiles(source.location()).list()) {
            String fileName = String.valueOf(file.getFileName());
            if (Files.isRegularFile(file) && !except.contains(fileName)) {
              try (Image content =
                  RawImage.open(
                      file, source.path.resolve(fileName), RawImage.Access.UNDER_A_SNAPSHOT)) {
                files.copy(fileName, content);
              }
            }
          }
        });
  }

  private void createBy(Change filling) throws IOException {
    Path parent = path.toAbsolutePath().resolveSibling(".");
    Path draft = Files.createTempDirectory(parent, ".platter-partial");
    DurableFiles files = new DurableFiles(draft);
    try {
      filling.makeIn(files);
      files.sync();
      Files.move(draft, path, ATOMIC_MOVE);
    } catch (IOException e) {
      files.deleteFolder();
      throw e;
    }
    DurableFiles.syncFolder(parent);
  }

  /** Undoes {@link #create}. */
  void delete() throws IOException {
    new DurableFiles(path).deleteFolder();
  }

  /** Becomes the folder's only user, on behalf of an image, until it is closed. */
  public void own(RawImage owner) throws IOException {
    own(owner.file());
  }

  synchronized void own(HostFile owner) throws IOException {
    if (!Files.isDirectory(path) || !Files.isReadable(path)) {
      throw unreadable(path);
    }
    HostFile folder = new HostFile(path, false);
    if (!folder.tryLockFolder()) {
      folder.close();
      throw new IOException(
          path
              + " is in use by a Platter that serves an earlier file of that name; stop that one first");
    }
    opened = folder;
    image = owner;
  }

  /** Mends what earlier users may have left: root's files, and whatever was not yet durable. */
  public synchronized void prepareForWriting() throws IOException {
    change(
        "",
        files -> {
          Path folder = location().resolve(".");
          if (Files.getAttribute(folder, "unix:uid").equals(0)) {
            DurableFiles.giveTo(folder, Objects.requireNonNull(image).path());
          }
          files.giveAllToOwner();
          files.syncJournals();
          files.sync();
        });
  }

  /** Whether the folder that we own, or its image, has been deleted. */
  public synchronized boolean isOrphaned() throws IOException {
    return opened != null && image != null && (opened.isDeleted() || image.isDeleted());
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
    replace(VERSION_FILE, versionText());
  }

  public synchronized boolean has(String file) {
    return Files.exists(location().resolve(file), NOFOLLOW_LINKS);
  }

  public synchronized byte[] read(String file) throws IOException {
    Path source = location().resolve(file);
    if (!Files.isRegularFile(source) || !Files.isReadable(source)) {
      throw unreadable(path.resolve(file));
    }
    try (InputStream in = Files.newInputStream(source)) {
      byte[] content = in.readNBytes(MAX_FILE_BYTES + 1);
      if (content.length > MAX_FILE_BYTES) {
        throw damaged(file, "too large");
      }
      return content;
    }
  }

  /** Turns whatever a parser throws into the error for a damaged file. */
  public <T> T parse(String file, Parser<T> parser) throws IOException {
    try {
      return Objects.requireNonNull(parser.parse());
    } catch (IllegalArgumentException e) {
      throw damaged(file, String.valueOf(e.getMessage()));
    } catch (IOException | RuntimeException e) {
      throw damaged(
          file,
          e.getCause() instanceof IllegalArgumentException invalid
              ? String.valueOf(invalid.getMessage())
              : "malformed or incomplete");
    }
  }

  /** Atomic. */
  public void replace(String file, byte[] content) throws IOException {
    change(
        file,
        files -> {
          files.write(file + ".new", content, 0);
          files.rename(file + ".new", file);
          files.sync();
        });
  }

  /** Adds to a file that exists. After a failure, any part may have been added. */
  public void append(String file, byte[] content) throws IOException {
    change(file, files -> files.append(file, content));
  }

  /** Writes pieces, by their offsets, into a file that it makes if need be. Not atomic. */
  public void patch(String file, Map<Long, byte[]> pieces) throws IOException {
    if (!pieces.isEmpty()) {
      change(
          file,
          files -> {
            files.patch(file, pieces);
            files.sync();
          });
    }
  }

  /** Replaces a file by a hole of this size, or by nothing if that is zero. Not atomic. */
  public void blank(String file, long bytes) throws IOException {
    change(
        file,
        files -> {
          files.delete(file);
          if (bytes > 0) {
            files.write(file, new byte[0], bytes);
          }
          files.sync();
        });
  }

  /** Cuts a file short, or lengthens it by a hole. */
  public void setLength(String file, long bytes) throws IOException {
    change(file, files -> files.setLength(file, bytes));
  }

  public void remove(String file) throws IOException {
    blank(file, 0);
  }

  /** Maps a file that must have this size. */
  public Image map(String file, long bytes, boolean writable) throws IOException {
    return map(file, bytes, writable ? RawImage.Access.WRITE : RawImage.Access.READ);
  }

  synchronized Image map(String file, long bytes, RawImage.Access access) throws IOException {
    Path source = location().resolve(file);
    if (!Files.isRegularFile(source) || Files.size(source) != bytes) {
      throw damaged(file, "missing, or of the wrong size");
    }
    if (access == RawImage.Access.WRITE && !Files.isWritable(source)) {
      throw unreadable(path.resolve(file));
    }
    return RawImage.open(source, path.resolve(file), access);
  }

  /** The error for a file whose content cannot be right. */
  public IOException damaged(String file, String reason) {
    return new IOException(
        "%s is damaged (%s); restore it, or move the folder away to serve the data alone"
            .formatted(path.resolve(file), reason));
  }

  /** Gives up the folder. Later changes fail. */
  @Override
  public synchronized void close() throws IOException {
    if (opened != null) {
      opened.close();
      opened = null;
    }
  }

  private synchronized void change(String file, Change change) throws IOException {
    if (opened == null || image == null || !image.isWritable()) {
      throw new IOException(path + " is not open for writing");
    }
    if (isOrphaned()) {
      throw new IOException(path + " or its image has been deleted");
    }
    try {
      change.makeIn(new DurableFiles(opened.path()));
    } catch (FileSystemException e) {
      // Its message has the name of the descriptor.
      String reason =
          e instanceof AccessDeniedException
              ? "no permission"
              : Objects.requireNonNullElse(e.getReason(), "it is missing");
      throw new IOException("cannot write " + path.resolve(file) + ": " + reason, e);
    }
  }

  private Path location() {
    return opened == null ? path : opened.path();
  }

  private IOException unreadable(Path file) {
    return new IOException(
        file
            + " is missing or not yours to open; restore it from a copy, or if root has used the drive, run chown -R on "
            + path);
  }

  private static byte[] versionText() {
    return (VERSION + "\n").getBytes(US_ASCII);
  }

  private static Path pathBeside(Path name) {
    return name.resolveSibling(name.getFileName() + ".platter");
  }
}
