package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.Poller;
import dev.platter.linux.UnixSocket;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Translates the addresses of a device behind a virtual IOMMU, by asking the front end. It sends an
 * IOTLB miss on the back-end channel, and the front end answers with an update on the main one.
 * Nothing is cached, so no invalidation can be missed; the price is a round trip for each page.
 */
final class Iommu implements AutoCloseable {
  /** The front end is waiting for us, and so cannot answer now. The ring is woken when it can. */
  static final class PausedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    PausedException() {
      super(null, null, false, false);
    }
  }

  /** The unit of translation. */
  static final int PAGE_BYTES = 4096;

  private static final int IOTLB_MSG = 1;
  private static final int VERSION = 1;
  private static final int NEED_REPLY = 8;
  private static final int PAYLOAD_BYTES = 32;
  private static final int REPLY_BYTES = 20;
  private static final byte READ = 1;
  private static final byte WRITE = 2;
  private static final byte MISS = 1;
  private static final byte UPDATE = 2;
  private static final long NONE = -1;

  private final Descriptor channel;
  private final EventFd pause = EventFd.create();
  private volatile boolean paused;

  // The rings' threads ask one at a time, under the monitor, and wait.
  private final UnixSocket bufferSocket;
  private final Poller poller;
  private final ByteBuffer reply = ByteBuffer.allocate(REPLY_BYTES);
  private boolean replyIsDue;
  private volatile long bufferPage = NONE;
  private volatile long bufferPageAt = NONE;

  // The connection's thread must not wait, since it is the one that receives the updates.
  private final UnixSocket ringSocket;
  private final Map<Long, Long> ringPages = new HashMap<>();
  private long ringPage = NONE;

  /** Takes over the channel of a SET_BACKEND_REQ_FD message. */
  Iommu(Descriptor channel) throws IOException {
    this.channel = channel;
    bufferSocket = new UnixSocket(channel);
    ringSocket = new UnixSocket(channel);
    poller = new Poller(pause.descriptor(), channel);
  }

  /** Takes an IOTLB_MSG. */
  void accept(Message message) throws ProtocolException {
    long address = message.nextLong();
    long size = message.nextLong();
    long frontEndAddress = message.nextLong();
    if ((byte) (message.nextInt() >> 8) != UPDATE) {
      return;
    }
    long page = bufferPage;
    if (page != NONE && Long.compareUnsigned(page - address, size) < 0) {
      bufferPageAt = frontEndAddress + (page - address);
    }
    if (ringPage != NONE && Long.compareUnsigned(ringPage - address, size) < 0) {
      ringPages.put(ringPage, frontEndAddress + (ringPage - address));
      ringPage = NONE;
    }
  }

  /** Ends every wait of a ring's thread, and refuses new ones, or allows them again. */
  void setPaused(boolean value) {
    paused = value;
    if (value) {
      pause.signal();
    }
  }

  /** Where the front end has a byte of a buffer; negative if the device may not use it. */
  synchronized long translateBuffer(long address, boolean write) {
    try {
      awaitReply();
      bufferPageAt = NONE;
      bufferPage = address & -PAGE_BYTES;
      bufferSocket.send(miss(bufferPage, write, NEED_REPLY));
      replyIsDue = true;
      awaitReply();
    } catch (IOException e) {
      throw new Virtqueue.BrokenException("the front end translates no address: " + e.getMessage());
    }
    long at = bufferPageAt;
    return at < 0 ? NONE : at + (address & (PAGE_BYTES - 1));
  }

  /** Where the front end has a page of a ring; null until it has said so in {@link #accept}. */
  @Nullable Long translateRingPage(long page, boolean write) throws IOException {
    Long at = ringPages.get(page);
    if (at == null && ringPage == NONE) {
      ringPage = page;
      ringSocket.send(miss(page, write, 0));
    }
    return at;
  }

  /** The guest may map a stopped ring's addresses anew. */
  void forgetRings() {
    ringPages.clear();
    ringPage = NONE;
  }

  @Override
  public void close() {
    pause.close();
    channel.close();
  }

  /**
   * The update, if there is one, comes before the reply. After a pause, an old reply may be due.
   */
  private void awaitReply() throws IOException {
    while (!paused && replyIsDue) {
      poller.await();
      if (poller.isReady(0)) {
        pause.clear();
      } else {
        List<Descriptor> unwanted = new ArrayList<>();
        boolean open = bufferSocket.receive(reply, unwanted);
        unwanted.forEach(Descriptor::close);
        if (!open) {
          throw new EOFException("it has closed the channel");
        }
        if (!reply.hasRemaining()) {
          reply.clear();
          replyIsDue = false;
        }
      }
    }
    if (paused || replyIsDue) {
      throw new PausedException();
    }
  }

  private static byte[] miss(long address, boolean write, int flags) {
    ByteBuffer message =
        ByteBuffer.allocate(3 * Integer.BYTES + PAYLOAD_BYTES).order(ByteOrder.nativeOrder());
    message.putInt(IOTLB_MSG).putInt(VERSION | flags).putInt(PAYLOAD_BYTES);
    return message
        .putLong(address)
        .putLong(0)
        .putLong(0)
        .put(write ? WRITE : READ)
        .put(MISS)
        .array();
  }
}
