package dev.platter.vhost;

import dev.platter.linux.Descriptor;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.List;

/** A request from the front end. Closing it closes the descriptors that nobody took. */
record Message(int request, boolean needsAck, ByteBuffer payload, List<Descriptor> descriptors)
    implements AutoCloseable {
  static final int GET_FEATURES = 1;
  static final int SET_FEATURES = 2;
  static final int SET_OWNER = 3;
  static final int RESET_OWNER = 4;
  static final int SET_MEM_TABLE = 5;
  static final int SET_LOG_BASE = 6;
  static final int SET_VRING_NUM = 8;
  static final int SET_VRING_ADDR = 9;
  static final int SET_VRING_BASE = 10;
  static final int GET_VRING_BASE = 11;
  static final int SET_VRING_KICK = 12;
  static final int SET_VRING_CALL = 13;
  static final int SET_VRING_ERR = 14;
  static final int GET_PROTOCOL_FEATURES = 15;
  static final int SET_PROTOCOL_FEATURES = 16;
  static final int GET_QUEUE_NUM = 17;
  static final int SET_VRING_ENABLE = 18;
  static final int SET_BACKEND_REQ_FD = 21;
  static final int IOTLB_MSG = 22;
  static final int GET_INFLIGHT_FD = 31;
  static final int SET_INFLIGHT_FD = 32;
  static final int RESET_DEVICE = 34;
  static final int GET_MAX_MEM_SLOTS = 36;
  static final int ADD_MEM_REG = 37;
  static final int REM_MEM_REG = 38;

  int nextInt() throws ProtocolException {
    require(Integer.BYTES);
    return payload.getInt();
  }

  long nextLong() throws ProtocolException {
    require(Long.BYTES);
    return payload.getLong();
  }

  /** Passes the next descriptor to the caller, who must close it. */
  Descriptor takeDescriptor() throws ProtocolException {
    if (descriptors.isEmpty()) {
      throw new ProtocolException("message " + request + " lacks a file descriptor");
    }
    return descriptors.remove(0);
  }

  private void require(int bytes) throws ProtocolException {
    if (payload.remaining() < bytes) {
      throw new ProtocolException("message " + request + " is too short");
    }
  }

  @Override
  public void close() {
    descriptors.forEach(Descriptor::close);
  }
}
