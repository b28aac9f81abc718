package dev.platter.daemon;

import dev.platter.control.DaemonDirectory;
import dev.platter.linux.SocketFile;
import dev.platter.runtime.RateLimitedLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/**
 * The names by which commands reach a daemon: its control socket, and a link for each image. They
 * are put back when they disappear, as they do when something cleans /tmp.
 */
final class ControlNames implements AutoCloseable {

  private static final AtomicInteger STARTED = new AtomicInteger();

  final Path socket;
  private final boolean inOwnFolder;

  /** By the key of the image; null for one that could not be made. */
  private final Map<String, @Nullable Path> links = new HashMap<>();

  private SocketFile.@Nullable Binder binder;
  private @Nullable SocketFile file;
  private boolean closed;
  private final RateLimitedLog failures = new RateLimitedLog(Level.WARN);

  /** Without a path, the socket is in the user's private folder. */
  ControlNames(@Nullable Path path) throws IOException {
    inOwnFolder = path == null;
    socket =
        path != null
            ? path
            : DaemonDirectory.own()
                .resolve(ProcessHandle.current().pid() + "." + STARTED.incrementAndGet() + ".sock");
  }

  synchronized void listen(SocketFile.Binder server) throws IOException {
    binder = server;
    file = SocketFile.create(socket, null, server);
    Thread keeper = new Thread(this::keep, "control-names");
    keeper.setDaemon(true);
    keeper.start();
  }

  /** Without its link a drive still works, and commands reach it by {@code --control}. */
  synchronized void publish(String key) {
    links.put(key, null);
    restore();
  }

  synchronized void withdraw(String key) throws IOException {
    Path link = links.remove(key);
    if (link != null) {
      Files.deleteIfExists(link);
    }
  }

  /** Removes the socket, and puts nothing back from now on. */
  @Override
  public synchronized void close() throws IOException {
    closed = true;
    notifyAll();
    if (file != null) {
      file.close();
    }
  }

  private synchronized void keep() {
    try {
      while (!closed) {
        restore();
        wait(SocketFile.CHECK_MILLIS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void restore() {
    try {
      if (!closed && file != null && binder != null && file.isGone()) {
        if (inOwnFolder && !DaemonDirectory.claim(Objects.requireNonNull(socket.getParent()))) {
          throw new IOException(
              "another user has taken the folder of " + socket + "; restart the daemon");
        }
        file = SocketFile.create(socket, null, binder);
      }
      for (Map.Entry<String, @Nullable Path> link : links.entrySet()) {
        if (link.getValue() == null || !Files.isSymbolicLink(link.getValue())) {
          link.setValue(DaemonDirectory.publish(link.getKey(), socket));
        }
      }

    } catch (IOException e) {
      failures.write("commands may not find this daemon: " + e.getMessage());
    }
  }
}
