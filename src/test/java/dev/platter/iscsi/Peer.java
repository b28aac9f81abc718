package dev.platter.iscsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import dev.platter.scsi.Status;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** An initiator on a real socket, which sends what a test tells it to. */
@SuppressWarnings("ByteBufferBackingArray") // Its buffers are whole arrays.
final class Peer implements AutoCloseable {
  static final int READ = 0x40;
  static final int WRITE = 0x20;

  // Task attributes, which go with the direction.
  static final int ORDERED = 2;
  static final int HEAD_OF_QUEUE = 3;

  /** A PDU of the target's. */
  record Reply(ByteBuffer header, ByteBuffer data) {
    int opcode() {
      return header.get(0);
    }

    int flags() {
      return header.get(1) & 0xff;
    }

    int response() {
      return header.get(2) & 0xff;
    }

    int tag() {
      return header.getInt(16);
    }

    int loginStatus() {
      return header.getChar(36);
    }

    int residual() {
      return header.getInt(44);
    }

    List<String> keys() {
      return List.of(new String(data.array(), UTF_8).split("\0"));
    }

    /** The status, or the sense code of CHECK CONDITION. */
    String outcome() {
      return opcode() == 0x21 && data.capacity() > 0
          ? "%02x/%02x/%02x".formatted(data.get(4), data.get(14), data.get(15))
          : Status.nameOf(header.get(3));
    }
  }

  final Socket socket;
  boolean digests;
  int cmdSn = 1;
  int tag;

  Peer(int port) throws IOException {
    socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
  }

  Reply login(int flags, int isid, String words) throws IOException {
    socket.getOutputStream().write(Wire.login(flags, isid, words));
    return receive();
  }

  void send(ByteBuffer header, byte[] data) throws IOException {
    socket.getOutputStream().write(Wire.pdu(header, data, digests));
  }

  /** Returns its tag. */
  int command(int direction, int expected, String cdb, byte[] data) throws IOException {
    byte[] bytes = Exchange.hex(cdb);
    ByteBuffer header =
        Wire.header(1, 0x80 | direction, ++tag, cmdSn++)
            .putInt(20, expected)
            .put(32, bytes, 0, Math.min(16, bytes.length));
    send(
        bytes.length > 16
            ? ByteBuffer.allocate(68).put(header.array()).putInt(0x00110100).put(bytes, 16, 16)
            : header,
        data);
    return tag;
  }

  Reply run(String cdb) throws IOException {
    return run(0, 0, cdb);
  }

  Reply run(int direction, int expected, String cdb) throws IOException {
    command(direction, expected, cdb, new byte[0]);
    return receive();
  }

  Reply write(String cdb, byte[] data) throws IOException {
    command(WRITE, data.length, cdb, data);
    return receive();
  }

  /** Answers an R2T in one PDU, with bytes of one value. */
  void sendData(Reply r2t, int value) throws IOException {
    assertThat(r2t.opcode()).as("an R2T").isEqualTo(0x31);
    send(
        Wire.header(5, 0x80, r2t.tag(), 0)
            .putInt(20, r2t.header().getInt(20))
            .putInt(40, r2t.header().getInt(40)),
        PortalFixture.filled(r2t.header().getInt(44), value));
  }

  /** Returns the response code. */
  int manage(int function, int referenced) throws IOException {
    send(
        Wire.header(0x42, 0x80 | function, ++tag, cmdSn)
            .putInt(20, referenced)
            .putInt(32, cmdSn - 1),
        new byte[0]);
    Reply reply = receive();
    assertThat(reply.opcode()).isEqualTo(0x22);
    return reply.response();
  }

  void sendPing() throws IOException {
    send(Wire.header(0x40, 0x80, ++tag, cmdSn).putInt(20, -1), new byte[] {1, 2, 3});
  }

  /** Also shows that the target had nothing else to send. */
  void ping() throws IOException {
    sendPing();
    Reply reply = receive();
    assertThat(List.of(reply.opcode(), reply.header().getInt(16))).containsExactly(0x20, tag);
    assertThat(reply.data().array()).containsExactly(1, 2, 3);
  }

  Reply receive() throws IOException {
    ByteBuffer header = ByteBuffer.wrap(segment(48));
    int length = header.getInt(4);
    return new Reply(header, ByteBuffer.wrap(Arrays.copyOf(segment((length + 3) & -4), length)));
  }

  boolean isClosed() {
    try {
      return socket.getInputStream().read() < 0;
    } catch (IOException e) {
      return e instanceof SocketException;
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private byte[] segment(int length) throws IOException {
    byte[] bytes = socket.getInputStream().readNBytes(length);
    assertThat(bytes.length).as("the bytes before the connection ended").isEqualTo(length);
    if (digests && length > 0) {
      assertThat(socket.getInputStream().readNBytes(4)).isEqualTo(Wire.digestOf(bytes));
    }
    return bytes;
  }
}
