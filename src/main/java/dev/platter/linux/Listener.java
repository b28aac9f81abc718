package dev.platter.linux;

import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import jnr.unixsocket.UnixServerSocketChannel;
import jnr.unixsocket.UnixSocketAddress;
import org.jspecify.annotations.Nullable;

/** A listening Unix socket whose descriptor is at hand, which Java's own sockets hide. */
public final class Listener implements AutoCloseable {
  private final Path path;
  private final @Nullable GroupPrincipal group;
  private final UnixServerSocketChannel channel;
  private final SocketFile file;

  public Listener(Path path, @Nullable GroupPrincipal group) throws IOException {
    this.path = path;
    this.group = group;
    // JNR-Unixsocket needs the native library too, which only we know where to unpack.
    NativeLibrary.prepare();
    UnixServerSocketChannel opened = UnixServerSocketChannel.open();
    channel = opened;
    try {
      file =
          SocketFile.create(
              path, group, name -> opened.socket().bind(new UnixSocketAddress(name.toString())));
    } catch (IOException e) {
      opened.close();
      throw e;
    }
  }

  /** Valid until {@link #close}. */
  public UnixSocket socket() {
    return new UnixSocket(new Descriptor(channel.getFD()));
  }

  /** If somebody has removed the socket's name, closes this and returns a new one under it. */
  public Listener renewedIfGone() throws IOException {
    if (!file.isGone()) {
      return this;
    }
    Listener next = new Listener(path, group);
    channel.close();
    return next;
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      file.close();
    }
  }
}
