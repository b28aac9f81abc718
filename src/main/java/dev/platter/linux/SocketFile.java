package dev.platter.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.UUID;
import jnr.unixsocket.UnixServerSocketChannel;
import jnr.unixsocket.UnixSocketAddress;
import jnr.unixsocket.UnixSocketChannel;

/** A listening Unix socket that only its owner can reach, and its name in the file system. */
public final class SocketFile implements AutoCloseable {
  private static final int MAX_PATH_BYTES = 107;
  private static final int O_PATH = 0x200000;
  private static final int OWNER_ONLY = 0600;
  private static final int S_IFMT = 0170000;
  private static final int S_IFSOCK = 0140000;

  private final Path path;
  private final UnixServerSocketChannel channel;
  private final Object inode;

  private SocketFile(Path path, UnixServerSocketChannel channel) throws IOException {
    this.path = path;
    this.channel = channel;
    this.inode = inode(path);
  }

  /** Listens at a path, replacing a socket that a dead process left there. */
  public static SocketFile listen(Path path) throws IOException {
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
    UnixServerSocketChannel channel = UnixServerSocketChannel.open();
    try {
      bind(channel, folder, path);
      return new SocketFile(path, channel);
    } catch (IOException e) {
      channel.close();
      throw new IOException(
          "cannot create socket %s (%s); choose a path in a folder that you can write to"
              .formatted(path, e.getMessage()),
          e);
    }
  }

  /** Listens under a temporary name first, so that whoever sees the real one can connect. */
  private static void bind(UnixServerSocketChannel channel, Path folder, Path path)
      throws IOException {
    LibC.check(LibC.CALLS.fchmod(channel.getFD(), OWNER_ONLY), "fchmod");
    int fd = LibC.check(LibC.CALLS.open(folder.toString(), O_PATH | LibC.O_CLOEXEC), "open");
    try (Descriptor opened = new Descriptor(fd)) {
      // Going through the descriptor keeps the temporary name short in any folder.
      Path temporary = opened.path().resolve("." + UUID.randomUUID());
      try {
        channel.socket().bind(new UnixSocketAddress(temporary.toString()));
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
      throw new IOException(
          path + " exists and is not a socket; remove it or choose another socket path");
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

  /** The listening socket, valid until {@link #close}. */
  public UnixSocket socket() {
    return new UnixSocket(new Descriptor(channel.getFD()));
  }

  /** Removes the name, unless it has come to mean another file, and stops listening. */
  @Override
  public void close() throws IOException {
    try (channel) {
      if (Files.exists(path, NOFOLLOW_LINKS) && inode.equals(inode(path))) {
        Files.deleteIfExists(path);
      }
    }
  }
}
