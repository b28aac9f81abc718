package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.Listener;
import dev.platter.linux.Poller;
import dev.platter.linux.SocketFile;
import dev.platter.linux.UnixSocket;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A vhost-user back end: serves a {@link Device} to one front end at a time. */
public final class VhostServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(VhostServer.class);

  /** How long {@link #close} waits for a ring thread that is stuck inside the device. */
  private static final long CLOSE_SECONDS = 3;

  private UnixSocket socket;

  /** Null for an inherited socket. */
  private @Nullable Listener listener;

  private final Device device;
  private final EventFd stop;
  private final TransportLog log = new TransportLog();

  /** Set by the first of serve and close, which thereby has to release the socket. */
  private final AtomicBoolean claimed = new AtomicBoolean();

  private final CountDownLatch released = new CountDownLatch(1);

  private VhostServer(UnixSocket socket, @Nullable Listener listener, Device device)
      throws IOException {
    this.socket = socket;
    this.listener = listener;
    this.device = device;
    try {
      stop = EventFd.create();
    } catch (IOException e) {
      closeSocket();
      throw e;
    }
  }

  /** Creates a socket file, which appears only once it accepts connections. */
  public static VhostServer listen(Path socket, Device device) throws IOException {
    return listen(socket, null, device);
  }

  /** Also lets the members of a group connect. */
  public static VhostServer listen(Path socket, @Nullable GroupPrincipal group, Device device)
      throws IOException {
    Listener listener = new Listener(socket, group);
    return new VhostServer(listener.socket(), listener, device);
  }

  /** Takes over an inherited socket, either listening or connected. */
  public static VhostServer adopt(int fd, Device device) throws IOException {
    UnixSocket socket = new UnixSocket(new Descriptor(fd));
    if (!socket.isValid()) {
      throw new IOException(
          "descriptor " + fd + " is not a Unix stream socket; pass a listening or connected one");
    }
    return new VhostServer(socket, null, device);
  }

  /** Serves until {@link #close}, or on a connected socket until its front end leaves. */
  public void serve() throws IOException {
    if (claimed.getAndSet(true)) {
      return;
    }
    try {
      if (socket.isListening()) {
        acceptFrontEnds();
      } else {
        converse(socket);
      }
    } finally {
      release();
    }
  }

  private void acceptFrontEnds() throws IOException {
    while (true) {
      Poller poller = new Poller(stop.descriptor(), socket.descriptor());
      poller.await(SocketFile.CHECK_MILLIS);
      if (poller.isReady(0)) {
        return;
      }
      if (poller.isReady(1)) {
        try (Descriptor accepted = socket.accept()) {
          converse(new UnixSocket(accepted));
        }
      }
      restoreSocketFile();
    }
  }

  private void restoreSocketFile() {
    try {
      Listener renewed = listener == null ? null : listener.renewedIfGone();
      if (renewed != null && renewed != listener) {
        listener = renewed;
        socket = renewed.socket();
      }
    } catch (IOException e) {
      log.failures.write("the socket was removed, and " + e.getMessage());
    }
  }

  private void closeSocket() throws IOException {
    if (listener == null) {
      socket.descriptor().close();
    } else {
      listener.close();
    }
  }

  private void converse(UnixSocket frontEnd) {
    try (Connection connection = new Connection(frontEnd, stop, device, log)) {
      connection.serve();
    } catch (IOException e) {
      log.failures.write("dropped the front end: " + e.getMessage());
    } catch (RuntimeException | InternalError e) {
      log.bugs.write("dropped the front end", e);
    }
  }

  private void release() {
    try (stop) {
      closeSocket();
    } catch (IOException e) {
      LOG.warn("cannot remove the socket: {}", e.getMessage());
    } finally {
      released.countDown();
    }
  }

  /** Stops the rings and removes the socket file. Any thread may call it, any number of times. */
  @Override
  public void close() {
    stop.signal();
    if (!claimed.getAndSet(true)) {
      release();
    }
    try {
      if (!released.await(CLOSE_SECONDS, TimeUnit.SECONDS)) {
        LOG.warn("a request is still running; its queue will stop when it ends");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
