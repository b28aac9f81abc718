package dev.platter.linux;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * Non-blocking calls on a Unix stream socket, including the descriptor passing that JNR-Unixsocket
 * lacks. It does not own the descriptor, and serves one thread.
 */
public final class UnixSocket {
  private static final int SOL_SOCKET = 1;
  private static final int SCM_RIGHTS = 1;
  private static final int SCM_CREDENTIALS = 2;
  private static final int SO_TYPE = 3;
  private static final int SO_PASSCRED = 16;

  private static final int SO_ACCEPTCONN = 30;
  private static final int SO_DOMAIN = 39;
  private static final int AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int MSG_CTRUNC = 0x8;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int MSG_NOSIGNAL = 0x4000;
  private static final int MSG_CMSG_CLOEXEC = 0x40000000;

  // One block holds a struct msghdr, its iovec, the control messages and the data.
  private static final int MSG_IOV = 16;
  private static final int MSG_IOVLEN = 24;
  private static final int MSG_CONTROL = 32;
  private static final int MSG_CONTROLLEN = 40;
  private static final int MSG_FLAGS = 48;
  private static final int IOV_BASE = 56;
  private static final int IOV_LEN = 64;
  private static final int CONTROL = 72;
  private static final int CMSG_LEVEL = 8;
  private static final int CMSG_TYPE = 12;
  private static final int CMSG_DATA = 16;
  private static final int CONTROL_BYTES = 160;
  private static final int DATA = CONTROL + CONTROL_BYTES;
  private static final int DATA_BYTES = 512;

  private final Descriptor descriptor;
  private final Pointer block = LibC.allocate(DATA + DATA_BYTES);

  private int senderPid;

  public UnixSocket(Descriptor descriptor) {
    this.descriptor = descriptor;
  }

  public Descriptor descriptor() {
    return descriptor;
  }

  /** Whether the descriptor really is an open Unix stream socket. */
  public boolean isValid() {
    return option(SO_DOMAIN) == AF_UNIX && option(SO_TYPE) == SOCK_STREAM;
  }

  public boolean isListening() {
    return option(SO_ACCEPTCONN) == 1;
  }

  /** Asks the kernel to say who sends each message. The process that connected may be another. */
  public void identifySenders() {
    Pointer yes = LibC.allocate(Integer.BYTES);
    yes.putInt(0, 1);
    LibC.CALLS.setsockopt(descriptor.number(), SOL_SOCKET, SO_PASSCRED, yes, Integer.BYTES);
  }

  /** The process id of the latest sender; zero if it is unknown in our namespace. */
  public int senderPid() {
    return senderPid;
  }

  /** The first int of a socket option, or -1. */
  private int option(int name) {
    Pointer value = LibC.allocate(Integer.BYTES);
    Pointer length = LibC.allocate(Integer.BYTES);
    length.putInt(0, Integer.BYTES);
    int result = LibC.CALLS.getsockopt(descriptor.number(), SOL_SOCKET, name, value, length);
    return result < 0 ? -1 : value.getInt(0);
  }

  /** Accepts the connection that a {@link Poller} has announced. */
  public Descriptor accept() throws IOException {
    int fd = LibC.CALLS.accept4(descriptor.number(), null, null, LibC.O_CLOEXEC);
    return new Descriptor(LibC.check(fd, "accept"));
  }

  /**
   * Appends the bytes that have arrived to {@code target}, and their descriptors to {@code passed}.
   * Returns false once the peer has left.
   */
  public boolean receive(ByteBuffer target, List<Descriptor> passed) throws IOException {
    describe(Math.min(target.remaining(), DATA_BYTES), CONTROL_BYTES);
    long count = LibC.CALLS.recvmsg(descriptor.number(), block, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    if (count < 0) {
      return switch (LibC.errno()) {
        case LibC.EAGAIN, LibC.EINTR -> true;
        case LibC.ECONNRESET -> false;
        default -> throw LibC.failure("recvmsg");
      };
    }
    readControlMessages(passed);
    if ((block.getInt(MSG_FLAGS) & MSG_CTRUNC) != 0) {
      throw new IOException("too many file descriptors in one message, or in this process");
    }
    for (int i = 0; i < count; i++) {
      target.put(block.getByte(DATA + i));
    }
    return count > 0;
  }

  private void readControlMessages(List<Descriptor> passed) {
    long end = CONTROL + block.getLong(MSG_CONTROLLEN);
    long at = CONTROL;
    while (at + CMSG_DATA <= end) {
      long length = block.getLong(at);
      int type = block.getInt(at + CMSG_LEVEL) == SOL_SOCKET ? block.getInt(at + CMSG_TYPE) : 0;
      if (type == SCM_CREDENTIALS) {
        senderPid = block.getInt(at + CMSG_DATA);
      } else if (type == SCM_RIGHTS) {
        for (long i = CMSG_DATA; i < length; i += Integer.BYTES) {
          passed.add(new Descriptor(block.getInt(at + i)));
        }
      }
      at += (length + Long.BYTES - 1) & -Long.BYTES;
    }
  }

  public void send(byte[] bytes) throws IOException {
    send(bytes, null);
  }

  /** Sends a short message whole. A peer that has stopped reading is an error, not a wait. */
  public void send(byte[] bytes, @Nullable Descriptor passed) throws IOException {
    block.put(DATA, bytes, 0, Objects.checkIndex(bytes.length, DATA_BYTES));
    describe(bytes.length, passed == null ? 0 : CMSG_DATA + Long.BYTES);
    if (passed != null) {
      block.putLong(CONTROL, CMSG_DATA + Integer.BYTES);
      block.putInt(CONTROL + CMSG_LEVEL, SOL_SOCKET);
      block.putInt(CONTROL + CMSG_TYPE, SCM_RIGHTS);
      block.putInt(CONTROL + CMSG_DATA, passed.number());
    }
    if (LibC.CALLS.sendmsg(descriptor.number(), block, MSG_DONTWAIT | MSG_NOSIGNAL)
        != bytes.length) {
      throw LibC.failure("send");
    }
  }

  private void describe(int dataBytes, int controlBytes) {
    block.putLong(MSG_IOV, block.address() + IOV_BASE);
    block.putLong(MSG_IOVLEN, 1);
    block.putLong(MSG_CONTROL, block.address() + CONTROL);
    block.putLong(MSG_CONTROLLEN, controlBytes);
    block.putLong(IOV_BASE, block.address() + DATA);
    block.putLong(IOV_LEN, dataBytes);
  }
}
