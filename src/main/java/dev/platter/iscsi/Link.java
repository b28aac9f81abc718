package dev.platter.iscsi;

import dev.platter.iscsi.keys.Terms;
import dev.platter.runtime.RateLimitedLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/**
 * One connection: what goes out on it, and its sequence numbers. Only its event loop uses it, but
 * for {@link #later}.
 */
@SuppressWarnings(
    "FutureReturnValueIgnored") // A write that fails closes the channel, which ends the rest.
final class Link {
  static final int DIGEST_BYTES = 4;

  /** The commands that an initiator may have outstanding. */
  static final int WINDOW = 128;

  static final int DATA_DIGEST_ERROR = 0x02;
  static final int SNACK_REFUSED = 0x03;
  static final int PROTOCOL_ERROR = 0x04;
  static final int NOT_SUPPORTED = 0x05;
  static final int TOO_MANY_IMMEDIATE = 0x06;
  static final int INVALID_FIELD = 0x09;

  private static final int REJECT = 0x3F;
  private static final int NOP_IN = 0x20;
  private static final Duration SILENCE_CHECKS = Duration.ofMillis(100);
  private static final RateLimitedLog LOG = new RateLimitedLog(Level.WARN);

  final Channel channel;

  // What the watchdog goes by. Only a PDU with the data of a command counts as sent.
  long pdusSent;
  long pdusReceived;
  boolean hasPartOfAPdu;

  private Terms terms = Terms.OF_A_LOGIN;
  private IntSupplier window = () -> WINDOW;
  private volatile BooleanSupplier silence = () -> false;
  private Runnable onSilence = () -> {};
  private volatile boolean muted;

  /** Numbers ahead of ExpCmdSN, of commands that were aborted before they were sent. */
  private final Set<Integer> neverSent = new HashSet<>();

  private String peer;
  private int statSn;
  private int expCmdSn;
  private int maxCmdSn;
  private boolean closing;

  Link(Channel channel) {
    this.channel = channel;
    peer =
        channel.remoteAddress() instanceof InetSocketAddress address
            ? Portal.spell(address)
            : "an initiator";
  }

  Terms terms() {
    return terms;
  }

  /** For the log. */
  void setPeer(String name) {
    peer = name;
  }

  void agree(Terms agreed) {
    terms = agreed;
  }

  /** Sets the count of the commands that it can take beyond those that it has. */
  void setWindow(IntSupplier count) {
    window = count;
  }

  /** Sets what says that the port is silent, and what runs when the connection first meets that. */
  void setSilence(BooleanSupplier isSilent, Runnable whenMet) {
    silence = isSilent;
    onSilence = whenMet;
  }

  /**
   * Whether nothing may go in or out. Once it has lost a PDU so, it stays silent, and closes when
   * the port is back. What the initiator has given up on must not run then.
   */
  boolean isSilent() {
    if (!muted && silence.getAsBoolean()) {
      muted = true;
      later(onSilence);
      closeAfterSilence();
    }
    return muted;
  }

  /** From any thread: whether a response could still go out. */
  boolean canAnswer() {
    return channel.isActive() && !muted && !silence.getAsBoolean();
  }

  void startAt(int cmdSn) {
    expCmdSn = cmdSn;
    maxCmdSn = cmdSn;
  }

  boolean isInWindow(int cmdSn) {
    return cmdSn - expCmdSn >= 0 && maxCmdSn - cmdSn >= 0;
  }

  /** Counts a command as received. False if it is not the next. */
  boolean advancePast(int cmdSn) {
    boolean isNext = cmdSn == expCmdSn;
    expCmdSn += isNext ? 1 : 0;
    return isNext;
  }

  /** Counts a number in the window as received, wherever it lies (RFC 7143, 11.6.1). */
  void giveUpOn(int cmdSn) {
    neverSent.add(cmdSn);
    passThoseNeverSent();
  }

  void passThoseNeverSent() {
    while (!neverSent.isEmpty() && neverSent.remove(expCmdSn)) {
      expCmdSn++;
    }
  }

  ByteBuf header(int opcode, int flags, int taskTag) {
    return channel
        .alloc()
        .ioBuffer(Pdu.HEADER_BYTES + DIGEST_BYTES)
        .writeZero(Pdu.HEADER_BYTES)
        .setByte(0, opcode)
        .setByte(1, flags)
        .setInt(16, taskTag);
  }

  /** That of the response to a request. */
  ByteBuf headerFor(Pdu request, int flags) {
    return header(Pdu.RESPONSE + request.opcode(), flags, request.taskTag());
  }

  /** Sends a PDU that takes a StatSN, at the next flush. */
  void respond(ByteBuf header, byte[] data) {
    send(header, Unpooled.wrappedBuffer(data), /* hasStatus= */ true, null);
  }

  /** Takes over both buffers. {@code whenSent} runs once they have left, or never will. */
  void send(ByteBuf header, ByteBuf data, boolean hasStatus, @Nullable Runnable whenSent) {
    if (isSilent()) {
      header.release();
      data.release();
      if (whenSent != null) {
        whenSent.run();
      }
      return;
    }
    int length = data.readableBytes();
    int limit = expCmdSn + window.getAsInt() - 1;
    maxCmdSn = limit - maxCmdSn > 0 ? limit : maxCmdSn;
    header.setMedium(5, length).setInt(24, statSn).setInt(28, expCmdSn).setInt(32, maxCmdSn);
    statSn += hasStatus ? 1 : 0;
    if (terms.headerDigest()) {
      header.writeIntLE(digestOf(header, 0));
    }
    ByteBuf trailer =
        length % 4 == 0 && !terms.dataDigest()
            ? null
            : channel.alloc().ioBuffer(8).writeZero(-length & 3);
    if (trailer != null && terms.dataDigest() && length > 0) {
      trailer.writeIntLE(digestOf(data, -length & 3));
    }
    channel.write(header, channel.voidPromise());
    if (whenSent == null) {
      channel.write(data, channel.voidPromise());
    } else {
      channel
          .write(data)
          .addListener(
              sent -> {
                pdusSent++;
                whenSent.run();
              });
    }
    if (trailer != null) {
      channel.write(trailer, channel.voidPromise());
    }
  }

  /** Aborted commands get no response, which would have opened a closed window. */
  void reopenWindow() {
    if (maxCmdSn - expCmdSn < 0 && window.getAsInt() > 0) {
      ByteBuf header = header(NOP_IN, Pdu.FINAL, Pdu.NO_TAG).setInt(20, Pdu.NO_TAG);
      send(header, Unpooled.EMPTY_BUFFER, /* hasStatus= */ false, null);
    }
  }

  /** For a request that has been counted: it has not been received after all (RFC 7143, 7.3). */
  void reject(Pdu request, int reason) {
    expCmdSn -= request.isImmediate() ? 0 : 1;
    rejectUncounted(request, reason);
  }

  void rejectUncounted(Pdu pdu, int reason) {
    respond(
        header(REJECT, Pdu.FINAL, Pdu.NO_TAG).setByte(2, reason),
        Arrays.copyOf(
            pdu.header().array(), Math.min(pdu.header().capacity(), terms.peerSegment())));
  }

  void flush() {
    channel.flush();
  }

  /** Runs work on the event loop, from any thread, unless that has stopped. */
  void later(Runnable work) {
    if (channel.eventLoop().isShuttingDown()) {
      return;
    }
    try {
      channel
          .eventLoop()
          .execute(
              () -> {
                work.run();
                flush();
              });
    } catch (RejectedExecutionException stopped) {
      // Then the connection is closed, and nobody waits for the work.
    }
  }

  Future<?> after(Duration time, Runnable work) {
    return channel.eventLoop().schedule(work, time.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Closes it for a fault, which goes to the log. A silent port gives not even that sign. */
  void drop(String reason) {
    if (!isSilent()) {
      evict(reason);
    }
  }

  /** Likewise for want of room, silent or not. */
  void evict(String reason) {
    if (!closing) {
      LOG.write("iSCSI: closed the connection of " + peer + ": " + reason);
    }
    close();
  }

  /** What the socket takes at once still goes out. */
  void close() {
    closing = true;
    channel.flush().close();
  }

  boolean isClosing() {
    return closing;
  }

  private void closeAfterSilence() {
    if (!silence.getAsBoolean()) {
      close();
    } else if (channel.isActive()) {
      after(SILENCE_CHECKS, this::closeAfterSilence);
    }
  }

  static int digestOf(ByteBuf bytes, int padding) {
    CRC32C digest = new CRC32C();
    digest.update(bytes.nioBuffer());
    digest.update(new byte[padding]);
    return (int) digest.getValue();
  }
}
