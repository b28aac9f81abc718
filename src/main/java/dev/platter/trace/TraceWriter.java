package dev.platter.trace;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/** Writes a trace to a stream, on a thread of its own, until it is closed. */
public final class TraceWriter implements Closeable {
  private static final long POLL_NANOS = 2_000_000;

  private final FutureTask<Void> writing;
  private volatile boolean closed;

  /** Takes over the reader and the stream. */
  public TraceWriter(Tracer.Reader reader, TraceFormat format, OutputStream stream) {
    writing =
        new FutureTask<>(
            () -> {
              try (reader;
                  OutputStream out = new BufferedOutputStream(stream)) {
                write(reader, format, out);
              }
              return null;
            });
    new Thread(writing, "trace").start();
  }

  /** Returns once the commands that have ended so far are in the stream. */
  @Override
  public void close() throws IOException {
    closed = true;
    try {
      writing.get();
    } catch (ExecutionException e) {
      throw new IOException("cannot write the trace (" + e.getMessage() + "); make room", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void write(Tracer.Reader reader, TraceFormat format, OutputStream out)
      throws IOException {
    out.write(format.header());
    for (boolean last = false; !last; LockSupport.parkNanos(POLL_NANOS)) {
      last = closed;
      for (TraceRecord record = reader.poll(); record != null; record = reader.poll()) {
        out.write(format.encode(record));
      }
      long dropped = reader.takeDropped();
      if (dropped > 0) {
        out.write(format.dropped(dropped));
      }
      out.flush();
    }
  }
}
