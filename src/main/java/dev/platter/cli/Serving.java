package dev.platter.cli;

import dev.platter.vhost.VhostServer;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A server at work on a thread of its own, which leaves the command free to wait for a signal. */
final class Serving implements AutoCloseable {
  private final VhostServer server;
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile @Nullable IOException failure;

  Serving(VhostServer server) {
    this.server = server;
    new Thread(this::serve, "vhost-user").start();
  }

  /** Completes when the server has stopped, for whatever reason. */
  CompletableFuture<Void> ended() {
    return ended;
  }

  /** Stops the server, and throws what had stopped it earlier, if anything did. */
  @Override
  public void close() throws IOException {
    server.close();
    ended.join();
    IOException cause = failure;
    if (cause != null) {
      throw cause;
    }
  }

  private void serve() {
    try {
      server.serve();
    } catch (IOException e) {
      failure = e;
    } catch (RuntimeException | Error e) {
      failure = new IOException("internal error, please report it: " + e, e);
    } finally {
      ended.complete(null);
    }
  }
}
