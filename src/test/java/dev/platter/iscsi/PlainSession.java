package dev.platter.iscsi;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;

/** An initiator that keeps the rules, for tests that are not about iSCSI. */
@SuppressWarnings("ByteBufferBackingArray") // Its buffers are whole arrays.
public final class PlainSession implements AutoCloseable {
  private static final int SEGMENT_BYTES = 8192;

  private final Peer peer;

  /** To the drive disk.img. */
  public PlainSession(int port, int isid) throws IOException {
    peer = new Peer(port);
    assertThat(peer.login(0x87, isid, Wire.NAMES).loginStatus()).isZero();
    assertThat(peer.run("00").outcome()).startsWith("06/29/");
  }

  /** Returns GOOD, another status, or a key/ASC/ASCQ triple. */
  public String send(String cdb, byte[] dataOut, byte[] dataIn) throws IOException {
    int direction = dataOut.length > 0 ? Peer.WRITE : dataIn.length > 0 ? Peer.READ : 0;
    peer.command(direction, dataOut.length + dataIn.length, cdb, new byte[0]);
    while (true) {
      Peer.Reply reply = peer.receive();
      if (reply.opcode() == 0x31) {
        answer(reply.header(), dataOut);
      } else if (reply.opcode() == 0x25) {
        reply.data().get(0, dataIn, reply.header().getInt(40), reply.data().capacity());
      }
      if (reply.opcode() == 0x21 || (reply.opcode() == 0x25 && (reply.flags() & 1) != 0)) {
        return reply.outcome().toUpperCase(Locale.ROOT);
      }
    }
  }

  @Override
  public void close() throws IOException {
    peer.close();
  }

  private void answer(ByteBuffer r2t, byte[] data) throws IOException {
    int start = r2t.getInt(40);
    int end = start + r2t.getInt(44);
    for (int at = start; at < end; at += SEGMENT_BYTES) {
      int next = Math.min(end, at + SEGMENT_BYTES);
      peer.send(
          Wire.header(5, next == end ? 0x80 : 0, r2t.getInt(16), 0)
              .putInt(20, r2t.getInt(20))
              .putInt(36, (at - start) / SEGMENT_BYTES)
              .putInt(40, at),
          Arrays.copyOfRange(data, at, next));
    }
  }
}
