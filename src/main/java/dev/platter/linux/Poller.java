package dev.platter.linux;

import java.io.IOException;
import jnr.ffi.Pointer;

/** Lets one thread wait for input on a fixed set of descriptors, without allocating. */
public final class Poller {
  private static final int POLLFD_BYTES = 8;
  private static final int EVENTS = 4;
  private static final int RETURNED_EVENTS = 6;
  private static final short POLLIN = 1;

  private final Pointer entries;
  private final int count;

  public Poller(Descriptor... descriptors) {
    count = descriptors.length;
    entries = LibC.allocate(count * POLLFD_BYTES);
    for (int i = 0; i < count; i++) {
      entries.putInt((long) i * POLLFD_BYTES, descriptors[i].number());
      entries.putShort((long) i * POLLFD_BYTES + EVENTS, POLLIN);
    }
  }

  /** Blocks until some descriptor has input, an error or a hang-up. */
  public void await() throws IOException {
    await(-1);
  }

  /** As {@link #await()}; false if nothing came in about this many milliseconds. */
  public boolean await(int millis) throws IOException {
    while (true) {
      int ready = LibC.CALLS.poll(entries, count, millis);
      if (ready >= 0) {
        return ready > 0;
      }
      if (LibC.errno() != LibC.EINTR) {
        throw LibC.failure("poll");
      }
    }
  }

  /** Whether the descriptor at this position ended the last wait. */
  public boolean isReady(int position) {
    return entries.getShort((long) position * POLLFD_BYTES + RETURNED_EVENTS) != 0;
  }
}
