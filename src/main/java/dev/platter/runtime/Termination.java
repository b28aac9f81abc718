package dev.platter.runtime;

import java.util.concurrent.CompletableFuture;

/**
 * Lets a command finish in its own way after SIGTERM or SIGINT. Java has no supported signal API,
 * so a shutdown hook tells the command and then holds the JVM until {@link #exit} sets the status.
 */
public final class Termination implements AutoCloseable {
  /** An exit status that stands for the usual one of the signal: 130 or 143. */
  public static final int OF_THE_SIGNAL = -1;

  private static final long GRACE_MILLIS = 60_000;
  private static final CompletableFuture<Void> SIGNAL = new CompletableFuture<>();

  private final Thread command = Thread.currentThread();
  private final Thread hook = new Thread(this::holdShutdown, "termination");

  public Termination() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** It returns only for {@link #OF_THE_SIGNAL}, and the JVM then ends with the calling thread. */
  public static void exit(int status) {
    if (!SIGNAL.isDone()) {
      System.exit(status);
    } else if (status != OF_THE_SIGNAL) {
      // System.exit would block behind the hook, and the status would be the signal's.
      Runtime.getRuntime().halt(status);
    }
  }

  public boolean hasSignal() {
    return SIGNAL.isDone();
  }

  /** Completes at a signal. */
  public CompletableFuture<Void> signal() {
    return SIGNAL.copy();
  }

  /** Waits for a signal or for the first of {@code events}, none of which may fail. */
  public void awaitSignalOr(CompletableFuture<?>... events) {
    CompletableFuture.anyOf(SIGNAL, CompletableFuture.anyOf(events)).join();
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      SIGNAL.complete(null);
    }
  }

  private void holdShutdown() {
    SIGNAL.complete(null);
    try {
      command.join(GRACE_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
