package dev.platter.linux;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;

/** Owns a file descriptor and closes it at most once, since the kernel reuses the numbers. */
public final class Descriptor implements AutoCloseable {
  private final int number;
  private final AtomicBoolean open = new AtomicBoolean(true);

  public Descriptor(int number) {
    this.number = number;
  }

  public int number() {
    return number;
  }

  /** A name for the open file, valid until it is closed. */
  Path path() {
    return Path.of("/proc/self/fd/" + number);
  }

  @Override
  public void close() {
    if (open.getAndSet(false)) {
      LibC.CALLS.close(number);
    }
  }
}
