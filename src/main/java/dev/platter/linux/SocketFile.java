package dev.platter.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import jnr.unixsocket.UnixSocketAddress;
import jnr.unixsocket.UnixSocketChannel;
import org.jspecify.annotations.Nullable;

/** The name of a listening Unix socket, which only its owner and perhaps one group can open. */
public final class SocketFile implements AutoCloseable {
  /** Binds a socket to a name, and listens on it. */
  public interface Binder {
    void bind(Path name) throws IOException;
  }

  /** How often a daemon looks whether a cleaner of /tmp has taken its names. */
  public static final int CHECK_MILLIS = 2000;

  private static final int MAX_PATH_BYTES = 107;
  private static final int O_PATH = 0x200000;
  private static final int S_IFMT = 0170000;
  private static final int S_IFSOCK = 0140000;

  private final Path path;
  private final Object inode;

  private SocketFile(Path path) throws IOException {
    this.path = path;
    this.inode = inode(path);
  }

  /** Gives a socket this name once it listens, in place of one that a dead process left there. */
  public static SocketFile create(Path path, @Nullable GroupPrincipal group, Binder binder)
      throws IOException {
    if (path.toString().getBytes(UTF_8).length > MAX_PATH_BYTES) {
      throw new IOException(
          "socket path %s is longer than %d bytes; choose a shorter one"
              .formatted(path, MAX_PATH_BYTES));
    }
    removeIfStale(path);
    Path folder = Objects.requireNonNull(path.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder)) {
      throw new IOException(
          "folder " + folder + " does not exist; create it or choose another socket path");
    }
    try {
      Path hidden = Files.createTempDirectory(folder, ".platter");
      try {
        bindIn(hidden, path, group, binder);
      } finally {
        Files.delete(hidden);
      }
      return new SocketFile(path);
    } catch (IOException e) {
      throw new IOException(
          "cannot create socket %s (%s); choose a folder that you can write to%s"
              .formatted(path, e.getMessage(), group == null ? "" : " and a group that you are in"),
          e);
    }
  }

  /** Nobody can enter the folder, so nobody can connect before the permissions are set. */
  private static void bindIn(Path folder, Path path, @Nullable GroupPrincipal group, Binder binder)
      throws IOException {
    int fd = LibC.check(LibC.CALLS.open(HostFile.nameOf(folder), O_PATH | LibC.O_CLOEXEC), "open");
    try (Descriptor opened = new Descriptor(fd)) {
      // Going through the descriptor keeps the temporary name short in any folder.
      Path temporary = opened.path().resolve(folder.getFileName());
      try {
        binder.bind(temporary);
        if (group != null) {
          Files.getFileAttributeView(temporary, PosixFileAttributeView.class).setGroup(group);
        }
        Files.setPosixFilePermissions(
            temporary, PosixFilePermissions.fromString(group == null ? "rw-------" : "rw-rw----"));
        // Unlike a rename, a link cannot replace the socket of a daemon that raced us.
        Files.createLink(path, temporary);
      } finally {
        Files.deleteIfExists(temporary);
      }
    }
  }

  private static void removeIfStale(Path path) throws IOException {
    if (!Files.exists(path, NOFOLLOW_LINKS)) {
      return;
    }
    if (((Integer) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & S_IFMT) != S_IFSOCK) {
      throw new IOException(path + " exists and is not a socket; choose another socket path");
    }
    if (!refusesConnections(path)) {
      throw new IOException(
          "socket " + path + " is in use; stop the process that serves it or choose another path");
    }
    Files.deleteIfExists(path);
  }

  private static boolean refusesConnections(Path path) throws IOException {
    try (UnixSocketChannel probe = UnixSocketChannel.open()) {
      probe.configureBlocking(false);
      try {
        probe.connect(new UnixSocketAddress(path.toString()));
        return false;
      } catch (IOException e) {
        return LibC.errno() == LibC.ECONNREFUSED;
      }
    }
  }

  private static Object inode(Path path) throws IOException {
    return Files.getAttribute(path, "unix:ino", NOFOLLOW_LINKS);
  }

  /** Whether the name is free again, so that nobody can reach the socket. */
  public boolean isGone() {
    return Files.notExists(path, NOFOLLOW_LINKS);
  }

  /** Removes the name, unless another file has replaced ours. */
  @Override
  public void close() throws IOException {
    if (Files.exists(path, NOFOLLOW_LINKS) && inode.equals(inode(path))) {
      Files.deleteIfExists(path);
    }
  }
}
