package dev.platter.linux;

import java.io.IOException;
import jnr.ffi.Pointer;

/** A non-blocking eventfd. Any thread may signal it, even after it is closed. */
public final class EventFd implements AutoCloseable {
  private static final int F_GETFL = 3;
  private static final int F_SETFL = 4;

  private final Descriptor descriptor;
  private final Pointer counter = LibC.allocate(Long.BYTES);
  private boolean closed;

  private EventFd(Descriptor descriptor) {
    this.descriptor = descriptor;
  }

  public static EventFd create() throws IOException {
    int fd = LibC.CALLS.eventfd(0, LibC.O_NONBLOCK | LibC.O_CLOEXEC);
    return new EventFd(new Descriptor(LibC.check(fd, "eventfd")));
  }

  /** Takes over a peer's eventfd, making sure that the peer cannot block us with it. */
  public static EventFd adopt(Descriptor descriptor) {
    int flags = LibC.CALLS.fcntl(descriptor.number(), F_GETFL, 0);
    LibC.CALLS.fcntl(descriptor.number(), F_SETFL, flags | LibC.O_NONBLOCK);
    return new EventFd(descriptor);
  }

  public Descriptor descriptor() {
    return descriptor;
  }

  public synchronized void signal() {
    if (!closed) {
      // A full counter refuses the write, but then it is signalled already.
      LibC.CALLS.eventfd_write(descriptor.number(), 1);
    }
  }

  /** Clears the signal. Returns false if the descriptor does not read like an eventfd. */
  public synchronized boolean clear() {
    if (closed) {
      return false;
    }
    long count = LibC.CALLS.read(descriptor.number(), counter, Long.BYTES);
    return count == Long.BYTES || (count < 0 && LibC.errno() == LibC.EAGAIN);
  }

  @Override
  public synchronized void close() {
    closed = true;
    descriptor.close();
  }
}
