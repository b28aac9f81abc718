package dev.platter.iscsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text requests, logouts and rejects, against chapter 11 of RFC 7143. */
class RequestsTest extends PortalFixture {
  private static final byte[] NO_DATA = {};
  private static final int REJECT = 0x3f;

  /** 7.3, and the reasons of 11.17.1. */
  @ParameterizedTest
  @CsvSource({
    "both directions, 1, 0xe0, 9, -1, 5",
    "a login, 3, 0x87, 9, -1, 4",
    "a text that is final and goes on, 4, 0xc0, 9, -1, 9",
    "a text with a transfer tag that was never given, 4, 0x80, 9, 1, 9",
    "a ping that wants no answer and is not immediate, 0, 0x80, -1, -1, 9",
    "a logout for a reserved reason, 6, 0x83, 9, 0, 9",
    "data that was not asked for, 5, 0x80, 9, -1, 4",
    "a SNACK, 0x10, 0x80, 9, -1, 3"
  })
  void aRejectedRequestLeavesItsNumberFree(
      String what, int opcode, int flags, int tag, int word, int reason) throws IOException {
    Peer peer = session(1, 1);
    peer.send(Wire.header(opcode, flags, tag, peer.cmdSn).putInt(20, word), NO_DATA);

    Peer.Reply reply = peer.receive();
    assertThat(List.of(reply.opcode(), reply.response(), reply.header().getInt(28)))
        .as(what)
        .containsExactly(REJECT, reason, peer.cmdSn);
    assertThat(peer.run(TEST_UNIT_READY).outcome()).isEqualTo(GOOD);
  }

  /** 11.14.2 and 11.17.4. */
  @Test
  void aLogoutWithMoreHeadersIsRejectedWithAllOfThem() throws IOException {
    Peer peer = session(1, 1);
    ByteBuffer header =
        ByteBuffer.allocate(52).put(Wire.header(0x46, 0x80, 9, peer.cmdSn)).putInt(0x00013f07);
    peer.send(header, NO_DATA);

    Peer.Reply reply = peer.receive();
    assertThat(List.of(reply.opcode(), reply.response())).containsExactly(REJECT, 9);
    assertThat(reply.data().rewind()).isEqualTo(header.rewind());
  }

  /** 11.6.1. */
  @Test
  void commandsThatWereNeverSentCanBeAbortedInAnyOrder() throws IOException {
    Peer peer = session(1, 1);
    peer.cmdSn += 2;
    for (int back = 1; back <= 2; back++) {
      peer.send(
          Wire.header(0x42, 0x81, 9, peer.cmdSn).putInt(20, 1000).putInt(32, peer.cmdSn - back),
          NO_DATA);
      assertThat(peer.receive().response()).isZero();
    }

    assertThat(peer.run(TEST_UNIT_READY).outcome()).isEqualTo(GOOD);
  }

  /** 7.8. */
  @Test
  void aCommandWithDamagedDataCanBeSentAgain() throws IOException {
    Peer peer = session(1, 1, "HeaderDigest=CRC32C DataDigest=CRC32C");
    byte[] pdu =
        Wire.pdu(
            Wire.header(1, 0xa0, 9, peer.cmdSn)
                .putInt(20, 512)
                .put(32, Exchange.hex("2a0000000000000001")),
            filled(512, 7),
            /* digests= */ true);
    pdu[100] ^= 1;
    peer.socket.getOutputStream().write(pdu);
    assertThat(peer.receive().response()).isEqualTo(2);

    assertThat(peer.write("2a 00 00000000 00 0001", filled(512, 7)).outcome()).isEqualTo(GOOD);
  }

  @Test
  void immediateCommandsTakeNothingFromTheWindow() throws IOException {
    Peer peer = session(1, 1);
    platter("fault add", "--opcode verify --hold");
    for (int i = 0; i < 9; i++) {
      peer.send(Wire.header(0x41, 0x80, 1000 + i, peer.cmdSn).put(32, (byte) 0x2f), NO_DATA);
    }
    assertThat(peer.receive().response()).as("too many immediate commands").isEqualTo(6);
    for (int i = 0; i < 127; i++) {
      peer.command(0, 0, "2f", NO_DATA);
    }

    assertThat(peer.run(TEST_UNIT_READY).outcome()).isEqualTo(GOOD);
  }

  /** 11.10.4, and the uses of the keys in section 13. */
  @Test
  void aNewTextForgetsAnUnfinishedOneAndKeysOfTheLoginAreRefused() throws IOException {
    Peer peer = session(1, 1);
    peer.send(Wire.header(0x44, 0x40, 8, peer.cmdSn).putInt(20, -1), "SendTar".getBytes(UTF_8));
    peer.receive();
    peer.send(
        Wire.header(0x44, 0x80, 9, peer.cmdSn).putInt(20, -1),
        Wire.keys("InitiatorAlias=me MaxBurstLength=512 TargetName=a X-other=1"));

    assertThat(peer.receive().keys())
        .containsExactly("MaxBurstLength=Reject", "TargetName=Reject", "X-other=NotUnderstood");
  }

  /** 11.15.1. */
  @ParameterizedTest
  @CsvSource({"0, 5, 0", "1, 0, 0", "1, 5, 1", "2, 0, 2"})
  void aLogoutHasTheResponseOfItsReason(int reason, int connection, int response)
      throws IOException {
    Peer peer = session(1, 1);
    peer.send(
        Wire.header(0x46, 0x80 | reason, 9, peer.cmdSn).putInt(20, connection << 16), NO_DATA);

    Peer.Reply reply = peer.receive();
    assertThat(List.of(reply.opcode(), reply.response())).containsExactly(0x26, response);
    if (response == 0) {
      assertThat(peer.isClosed()).isTrue();
    } else {
      peer.ping();
    }
  }
}
