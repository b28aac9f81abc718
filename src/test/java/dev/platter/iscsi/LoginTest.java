package dev.platter.iscsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.platter.cli.Invocation;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.iscsi.keys.ChapSecrets;
import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Logins, discovery and CHAP, against RFC 7143. */
class LoginTest extends PortalFixture {
  private static final ChapSecrets SECRETS =
      new ChapSecrets("user", "of the initiator", "drive", "of the target!");

  /** Section 13. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      HeaderDigest=None,CRC32C | HeaderDigest=None
      DataDigest=MD5,CRC32C | DataDigest=CRC32C
      DataDigest=MD5 | DataDigest=Reject
      InitialR2T=No | InitialR2T=Yes
      ImmediateData=No | ImmediateData=No
      MaxBurstLength=0x1000 | MaxBurstLength=4096
      FirstBurstLength=65536 MaxBurstLength=4096 | FirstBurstLength=4096
      MaxBurstLength=511 | MaxBurstLength=Reject
      ErrorRecoveryLevel=2 | ErrorRecoveryLevel=0
      MaxConnections=8 | MaxConnections=1
      DefaultTime2Wait=2 | DefaultTime2Wait=2
      IFMarker=Yes | IFMarker=No
      OFMarkInt=2048 | OFMarkInt=Reject
      TaskReporting=FastAbort,ResponseFence,RFC3720 | TaskReporting=RFC3720
      X-com.example.key=1 | X-com.example.key=NotUnderstood
      InitiatorAlias=one | TargetPortalGroupTag=2
      """)
  void aKeyIsAnsweredWithItsResult(String offer, String answer) throws IOException {
    Peer.Reply reply = connect(2).login(0x87, 1, Wire.NAMES + " " + offer);
    assertThat(reply.keys()).contains(answer);
    assertThat(reply.flags()).isEqualTo(0x87);
    assertThat(reply.header().getShort(14)).as("the TSIH").isNotZero();
  }

  /** 11.13.5. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      0x87 | InitiatorName=a TargetName=iqn.2026-12.dev.platter:other | 0x0203
      0x87 | InitiatorName=a | 0x0207
      0x87 | SessionType=Discovery | 0x0207
      0x87 | InitiatorName=a SessionType=Other | 0x0209
      0x87 | InitiatorName=a,b SessionType=Discovery | 0x0200
      0x87 | InitiatorName=a InitiatorName=b | 0x0200
      0x87 | word | 0x0200
      0x85 | InitiatorName=a SessionType=Discovery | 0x0200
      0x81 | InitiatorName=a SessionType=Discovery AuthMethod=CHAP | 0x0201
      """)
  void aRefusalHasItsStatusAndEndsTheConnection(int flags, String keys, int status)
      throws IOException {
    Peer peer = connect(1);
    assertThat(peer.login(flags, 1, keys).loginStatus()).isEqualTo(status);
    assertThat(peer.isClosed()).isTrue();
  }

  @Test
  void namesMayBeRepeatedButNotChanged() throws IOException {
    for (String again : List.of(Wire.NAMES, "InitiatorName=other")) {
      Peer peer = connect(1);
      peer.login(0x81, 1, Wire.NAMES + " AuthMethod=CHAP,None");
      Peer.Reply reply = peer.login(0x87, 1, again);

      assertThat(reply.loginStatus()).isEqualTo(again.equals(Wire.NAMES) ? 0 : 0x0200);
      assertThat(reply.keys()).noneMatch(key -> key.contains("NotUnderstood"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0.0.0.0:3260, [::1], ",
    "0.0.0.0:3260, 192.0.2.1, 192.0.2.1:3260",
    "[::]:3260, 192.0.2.1, 192.0.2.1:3260",
    "[::1]:3261, [::1], [::1]:3261",
    "127.0.0.1:3260, [::1], 127.0.0.1:3260",
    "127.0.0.1:3260, 192.0.2.1, ",
    "192.0.2.2:3260, 192.0.2.1, 192.0.2.2:3260"
  })
  void aPortalIsListedOnlyAsTheAskerCanReachIt(String portal, String reached, String listed) {
    assertThat(Portal.parse(portal).seenFrom(Portal.parse(reached).address())).isEqualTo(listed);
  }

  @Test
  void keysMayRunOverSeveralPdus() throws IOException {
    Peer peer = connect(1);
    peer.send(Wire.header(0x43, 0x44, 0, 1), "Initiator".getBytes(UTF_8));
    assertThat(peer.receive().flags()).isEqualTo(0x04);
    assertThat(peer.login(0x87, 0, Wire.NAMES.substring(9)).flags()).isEqualTo(0x87);
  }

  @Test
  void discoveryListsEveryTargetAtEveryPortalAsTheyAreAttached() throws Exception {
    List<String> expected = new ArrayList<>();
    for (String name : List.of("disk", "disk-2", "my-disk-1-", "x".repeat(160))) {
      expected.addAll(
          List.of(
              "TargetName=iqn.2026-12.dev.platter:" + name,
              "TargetAddress=127.0.0.1:" + portOf(1) + ",1",
              "TargetAddress=127.0.0.1:" + portOf(2) + ",2"));
    }
    for (String file : List.of("DISK.raw", "My disk (1).img", "x".repeat(200))) {
      Drive.create(folder.resolve(file), new DriveSpec("generic", 1 << 20, 512, 0, 8, 1));
      assertThat(
              Invocation.platter(
                      "attach", folder.resolve(file), "--control", daemon.controlSocket())
                  .succeeds())
          .contains("iscsi://127.0.0.1:");
    }
    Peer peer = connect(1);
    peer.login(0x87, 1, "InitiatorName=a SessionType=Discovery MaxRecvDataSegmentLength=512");
    peer.send(Wire.header(0x44, 0x80, 1, 1).putInt(20, -1), Wire.keys("SendTargets=All"));
    Peer.Reply first = peer.receive();
    assertThat(first.flags()).isEqualTo(0x40);
    peer.send(Wire.header(0x44, 0x80, 1, 1).putInt(20, first.header().getInt(20)), new byte[0]);
    String text =
        new String(first.data().array(), UTF_8) + new String(peer.receive().data().array(), UTF_8);
    assertThat(text.split("\0")).containsExactlyElementsOf(expected);
    assertThat(peer.run(TEST_UNIT_READY).opcode()).as("a command is rejected").isEqualTo(0x3f);
  }

  /** 6.3.5. */
  @Test
  void aSecondLoginOfANexusEndsTheFirst() throws IOException {
    Peer first = session(1, 1);
    Peer otherPort = session(2, 1);
    assertThat(first.run("16").outcome()).isEqualTo(GOOD);
    assertThat(otherPort.run(TEST_UNIT_READY).outcome()).isEqualTo("reservation-conflict");
    assertThat(logIn(1, 1, "").run(TEST_UNIT_READY).outcome()).isEqualTo("06/29/07");
    assertThat(first.isClosed()).isTrue();
    assertThat(otherPort.run(TEST_UNIT_READY).outcome()).isEqualTo(GOOD);
  }

  @ParameterizedTest
  @CsvSource({
    "user, of the initiator, 0",
    "user, of the target!, 0x0201",
    "other, of the initiator, 0x0201"
  })
  void chapChecksTheUserAndTheSecret(String user, String secret, int status) throws Exception {
    restart(SECRETS);
    Peer peer = connect(1);
    List<String> challenge = challenge(peer);
    Peer.Reply reply =
        peer.login(
            0x83,
            1,
            "CHAP_N="
                + user
                + " CHAP_R="
                + response(challenge, secret)
                + " CHAP_I=7 CHAP_C=0bAQID");
    assertThat(reply.loginStatus()).isEqualTo(status);
    if (status == 0) {
      assertThat(reply.keys())
          .containsExactly(
              "CHAP_N=drive",
              "CHAP_R=" + response(List.of("", "CHAP_I=7", "CHAP_C=0x010203"), "of the target!"));
      peer.ping();
    }
  }

  @Test
  void chapCannotBeSkippedOrReflected() throws Exception {
    restart(SECRETS);
    assertThat(connect(1).login(0x87, 1, Wire.NAMES).loginStatus()).isEqualTo(0x0201);
    assertThat(connect(1).login(0x83, 1, Wire.NAMES).loginStatus()).isEqualTo(0x0201);
    assertThat(
            connect(1)
                .login(0x83, 1, "InitiatorName=a SessionType=Discovery AuthMethod=None")
                .loginStatus())
        .isEqualTo(0x0201);
    Peer peer = connect(1);
    List<String> challenge = challenge(peer);
    assertThat(
            peer.login(
                    0x83,
                    1,
                    "CHAP_N=user CHAP_R="
                        + response(challenge, "of the initiator")
                        + " CHAP_I=1 "
                        + challenge.get(2))
                .loginStatus())
        .isEqualTo(0x0201);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      user = a;secret = hush | line 2: secret needs 12 to 255
      hush-hush-hush | line 1: write it like
      secret = "hush hush hush" | needs a user
      user = a;secret = hush-hush-hush;target-user = b | or neither
      user = a;secret = hush-hush-hush;target-user = b;target-secret = hush-hush-hush | both directions
      """)
  void aMistakeInTheSecretsShowsNoneOfThem(String lines, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("chap"), lines.replace(';', '\n'));
    Invocation serve = Invocation.platter("serve", "--iscsi", "0", "--chap", file);
    serve.failsInOneLine(2, message);
    assertThat(serve.err()).doesNotContain("hush");
  }

  @Test
  void aPortalIsRefusedIfItIsOpenOrTakenOrMalformed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new IscsiOptions(List.of(Portal.parse("0.0.0.0:3260")), null))
        .withMessageContaining("--chap");
    Invocation.platter("serve", "--iscsi", "127.0.0.1:" + portOf(1))
        .failsInOneLine(1, "cannot listen on 127.0.0.1:");
    Invocation.platter("serve", "--iscsi", "127.0.0.1:70000").failsInOneLine(2, "not a portal");
    assertThat(Portal.parse("[::1]")).hasToString("[::1]:3260");
  }

  private static List<String> challenge(Peer peer) throws IOException {
    assertThat(peer.login(0x81, 1, Wire.NAMES + " AuthMethod=None,CHAP").flags())
        .as("no transit")
        .isZero();
    return peer.login(0, 1, "CHAP_A=7,5").keys();
  }

  /** RFC 1994: the MD5 of the id, the secret and the challenge. */
  private static String response(List<String> challenge, String secret) throws Exception {
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    md5.update((byte) Integer.parseInt(challenge.get(1).substring(7)));
    md5.update(secret.getBytes(UTF_8));
    return "0x" + HexFormat.of().formatHex(md5.digest(Exchange.hex(challenge.get(2).substring(9))));
  }
}
