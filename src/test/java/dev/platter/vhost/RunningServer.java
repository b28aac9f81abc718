package dev.platter.vhost;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;

/** A server with a thread inside {@link VhostServer#serve}. */
public final class RunningServer implements AutoCloseable {
  private final VhostServer server;
  private final CompletableFuture<Void> serving;

  public RunningServer(VhostServer server) {
    this.server = server;
    serving = CompletableFuture.runAsync(this::serve, task -> new Thread(task).start());
  }

  private void serve() {
    try {
      server.serve();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void awaitEnd() {
    serving.join();
  }

  @Override
  public void close() {
    server.close();
    awaitEnd();
  }
}
