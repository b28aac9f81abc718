package dev.platter.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.util.Queue;

/** Closes several things. */
public final class Closeables {
  private Closeables() {}

  /** Empties the queue. It closes each, even if an earlier one fails. */
  public static void closeAll(Queue<? extends Closeable> parts) throws IOException {
    Closeable next = parts.poll();
    if (next != null) {
      try {
        next.close();
      } finally {
        closeAll(parts);
      }
    }
  }
}
