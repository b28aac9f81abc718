package dev.platter.iscsi;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a peer can take of the daemon, and for how long. */
class PeerLimitsTest {
  private final EmbeddedTarget target = new EmbeddedTarget(null);

  @AfterEach
  void disconnect() {
    target.disconnectAll();
  }

  @Test
  void aLoginHasFifteenSecondsAndASessionMayIdle() {
    EmbeddedChannel silent = target.connect();
    EmbeddedChannel idle = session(1);
    assertThat(isOpenAfter(silent, 14)).isTrue();
    assertThat(isOpenAfter(silent, 1)).isFalse();
    assertThat(IntStream.range(0, 10).allMatch(round -> isOpenAfter(idle, 60))).isTrue();
  }

  @Test
  void theOldestLoginGivesWayAndSessionsAreLimited() {
    List<EmbeddedChannel> silent = Stream.generate(target::connect).limit(64).toList();
    assertThat(session(0).isOpen()).isTrue();
    assertThat(silent).filteredOn(channel -> !channel.isOpen()).containsExactly(silent.get(0));
    assertThat(IntStream.range(1, 1024).allMatch(isid -> session(isid).isOpen())).isTrue();
    assertThat(answerOn(target.connect(Wire.login(0x87, 1024, Wire.NAMES))).getShort(36))
        .isEqualTo((short) 0x0302);
    assertThat(session(5).isOpen()).as("in place of its old session").isTrue();
  }

  @Test
  void aPduThatIsTooLongEndsTheConnectionAtItsHeader() {
    assertThat(target.connect(Wire.header(0x43, 0x87, 0, 0).putInt(4, 8193).array()).isOpen())
        .isFalse();
    EmbeddedChannel channel = session(1);
    EmbeddedTarget.send(channel, Wire.header(0x40, 0x80, 1, 1).putInt(4, 262145).array());
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void oneThatHoldsTheSharedBuffersLeavesOthersTheirOwnAndIsDropped() {
    EmbeddedChannel hoarder = session(1);
    EmbeddedChannel other = session(2);
    assertThat(answerToWrite(hoarder, 1, 3 << 20)).as("an R2T").isEqualTo(0x31800000);
    assertThat(answerToWrite(other, 1, 2 << 20)).as("BUSY").isEqualTo(0x21820008);
    assertThat(List.of(isOpenAfter(hoarder, 30), isOpenAfter(hoarder, 30)))
        .containsExactly(true, false);
    assertThat(answerToWrite(other, 2, 2 << 20)).isEqualTo(0x31800000);
    answerToWrite(session(3), 1, 2 << 20);
    assertThat(answerToWrite(session(4), 1, 1 << 20)).isEqualTo(0x31800000);
  }

  @Test
  void oneThatStopsInsideAPduIsDropped() {
    EmbeddedChannel channel = session(1);
    assertThat(isOpenAfter(channel, 29)).isTrue();
    EmbeddedTarget.send(channel, Wire.header(0x40, 0x80, 1, 1).putInt(4, 100).array());

    assertThat(List.of(isOpenAfter(channel, 1), isOpenAfter(channel, 29), isOpenAfter(channel, 1)))
        .containsExactly(true, true, false);
  }

  @Test
  void pingsAndOtherWritesDoNotMakeUpForAnUnansweredR2t() {
    EmbeddedChannel channel = session(1);
    answerToWrite(channel, 1, 4096);
    int seconds = 0;
    for (int cmdSn = 2; isOpenAfter(channel, 5); cmdSn++) {
      seconds += 5;
      assertThat(seconds).isLessThan(60);
      EmbeddedTarget.send(
          channel,
          Wire.header(0x40, 0x80, 1000, cmdSn).putInt(20, -1).array(),
          Wire.pdu(Wire.header(1, 0xa0, cmdSn, cmdSn).putInt(20, 512), new byte[512], false));
    }
    assertThat(seconds).isGreaterThan(30);
  }

  @Test
  void oneThatSendsItsDataSlowlyIsKept() {
    EmbeddedChannel channel = session(1);
    answerToWrite(channel, 1, 4096);
    int transferTag = answerOn(channel).getInt(20);
    for (int piece = 0; piece < 7; piece++) {
      ByteBuffer header =
          Wire.header(5, 0, 1, 0).putInt(20, transferTag).putInt(36, piece).putInt(40, 512 * piece);
      EmbeddedTarget.send(channel, Wire.pdu(header, new byte[512], false));
      assertThat(isOpenAfter(channel, 25)).isTrue();
    }
  }

  @Test
  void theWindowHasRoomForAllTheImmediateDataThatItAllows() {
    EmbeddedChannel channel =
        target.connect(Wire.login(0x87, 1, Wire.NAMES + " FirstBurstLength=262144"));
    int maxCmdSn = answerOn(channel).getInt(32);
    assertThat(maxCmdSn).as("narrowed for this little memory").isBetween(4, 127);
    channel.releaseOutbound();
    for (int cmdSn = 1; cmdSn <= maxCmdSn; cmdSn++) {
      ByteBuffer header = Wire.header(1, 0xa0, cmdSn, cmdSn).putInt(20, 3 << 20);
      EmbeddedTarget.send(channel, Wire.pdu(header, new byte[256 << 10], false));
    }

    assertThat(channel.outboundMessages())
        .map(ByteBuf.class::cast)
        .filteredOn(ByteBuf::isReadable)
        .map(pdu -> (int) pdu.getByte(0))
        .as("an R2T, and no status")
        .containsExactly(0x31);
  }

  @Test
  void commandsBeyondTheWindowAreIgnored() {
    EmbeddedChannel channel = target.connect(Wire.login(0x87, 1, Wire.NAMES + " ImmediateData=No"));
    channel.releaseOutbound();
    IntStream.rangeClosed(1, 128)
        .forEach(
            cmdSn ->
                EmbeddedTarget.send(
                    channel, Wire.header(1, 0x80, cmdSn, cmdSn).put(32, (byte) -1).array()));
    EmbeddedTarget.send(
        channel, Wire.header(1, 0x80, 129, 129).array(), Wire.header(0x40, 0x80, 0, 129).array());
    ByteBuf answer = answerOn(channel);
    assertThat(List.of((int) answer.getByte(0), answer.getInt(28), answer.getInt(32)))
        .containsExactly(0x20, 129, 128);
  }

  private EmbeddedChannel session(int isid) {
    EmbeddedChannel channel = target.connect(Wire.login(0x87, isid, Wire.NAMES));
    channel.releaseOutbound();
    return channel;
  }

  private static int answerToWrite(EmbeddedChannel channel, int cmdSn, int bytes) {
    channel.releaseOutbound();
    EmbeddedTarget.send(channel, Wire.header(1, 0xa0, cmdSn, cmdSn).putInt(20, bytes).array());
    return answerOn(channel).getInt(0);
  }

  /** It stays the channel's. */
  private static ByteBuf answerOn(EmbeddedChannel channel) {
    return (ByteBuf) channel.outboundMessages().element();
  }

  private static boolean isOpenAfter(EmbeddedChannel channel, int seconds) {
    channel.advanceTimeBy(seconds, TimeUnit.SECONDS);
    channel.runPendingTasks();
    return channel.isOpen();
  }
}
