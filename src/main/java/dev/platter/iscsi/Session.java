package dev.platter.iscsi;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import io.netty.channel.ChannelHandlerContext;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The full feature phase of a connection: keeps its requests in order, and answers those that need
 * no drive.
 */
final class Session extends PduHandler {
  // The reasons for a logout, and its responses (RFC 7143, 11.14.1 and 11.15.1).
  private static final int CLOSE_SESSION = 0;
  private static final int CLOSE_CONNECTION = 1;
  private static final int RECOVER_CONNECTION = 2;
  private static final int NO_SUCH_CONNECTION = 1;
  private static final int RECOVERY_NOT_SUPPORTED = 2;

  final String target;
  final NexusId id;
  private final int connectionId;
  private final Sessions sessions;

  /** Null for discovery. */
  private final @Nullable Commands commands;

  private final TextRequests texts;
  private final Watchdog watchdog;
  private boolean started;
  private boolean ended;

  Session(
      Link link,
      Sessions sessions,
      String target,
      NexusId id,
      int connectionId,
      @Nullable Commands commands) {
    super(link);
    this.sessions = sessions;
    this.target = target;
    this.id = id;
    this.connectionId = connectionId;
    this.commands = commands;
    texts = new TextRequests(link, sessions, target);
    watchdog = new Watchdog(link, commands);
  }

  /** Ends the login once there is a nexus, so that each command finds a task set as it arrives. */
  void start(Supplier<Nexus> connector, Runnable endLogin) {
    Runnable then =
        () -> {
          started = true;
          endLogin.run();
        };
    if (commands == null) {
      then.run();
    } else {
      commands.connect(connector, then);
    }
  }

  Executor worker() {
    return Objects.requireNonNull(commands).worker;
  }

  /** Gives up its nexus, once only. */
  void end() {
    end(() -> {});
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    end();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (commands != null) {
      commands.goOn();
    }
    link.flush();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Pdu pdu) {
    if (ended) {
      return;
    }
    if (!started) {
      link.drop("it has not waited for the end of its login");
    } else if (pdu.opcode() == Pdu.DATA_OUT) {
      receiveData(pdu);
    } else if (!pdu.isIntact()) {
      link.rejectUncounted(pdu, Link.DATA_DIGEST_ERROR);
    } else if (pdu.opcode() > Pdu.LOGOUT) {
      link.rejectUncounted(
          pdu, pdu.opcode() == Pdu.SNACK ? Link.SNACK_REFUSED : Link.NOT_SUPPORTED);
    } else if (pdu.isImmediate()) {
      answer(pdu);
    } else if (link.isInWindow(pdu.cmdSn())) {
      // TCP loses nothing, so what is missing will never come.
      if (link.advancePast(pdu.cmdSn())) {
        answer(pdu);
        link.passThoseNeverSent();
      } else {
        link.drop("it has skipped a CmdSN");
      }
    }
  }

  /** InitialR2T is always Yes, so all data needs a transfer tag. */
  private void receiveData(Pdu data) {
    if (commands == null || data.header().getInt(20) == Pdu.NO_TAG) {
      link.rejectUncounted(data, Link.PROTOCOL_ERROR);
      return;
    }
    if (!data.isIntact()) {
      link.rejectUncounted(data, Link.DATA_DIGEST_ERROR);
    }
    commands.receive(data);
  }

  private void answer(Pdu request) {
    int opcode = request.opcode();
    if (opcode == Pdu.COMMAND && commands != null) {
      commands.begin(request);
    } else if (opcode == Pdu.TASK_MANAGEMENT && commands != null) {
      commands.management.begin(request);
    } else if (opcode == Pdu.NOP_OUT) {
      ping(request);
    } else if (opcode == Pdu.TEXT) {
      texts.answer(request);
    } else if (opcode == Pdu.LOGOUT) {
      logOut(request);
    } else {
      link.reject(request, Link.PROTOCOL_ERROR);
    }
  }

  /** One that wants no answer must be immediate (11.18.3). */
  private void ping(Pdu request) {
    if (request.taskTag() == Pdu.NO_TAG) {
      if (!request.isImmediate()) {
        link.reject(request, Link.INVALID_FIELD);
      }
    } else if (commands == null || commands.nexus().answersPing()) {
      link.respond(
          link.headerFor(request, Pdu.FINAL)
              .setLong(8, request.header().getLong(8))
              .setInt(20, Pdu.NO_TAG),
          Arrays.copyOf(
              request.data(), Math.min(request.data().length, link.terms().peerSegment())));
    }
  }

  /**
   * It is answered once the nexus has gone, so that the initiator's next session finds no RESERVE.
   */
  private void logOut(Pdu request) {
    int reason = request.flags() & 0x7F;
    if (reason > RECOVER_CONNECTION
        || request.data().length > 0
        || request.header().capacity() > Pdu.HEADER_BYTES) {
      link.reject(request, Link.INVALID_FIELD);
    } else if (commands == null && reason != CLOSE_SESSION) {
      link.reject(request, Link.PROTOCOL_ERROR);
    } else if (reason == RECOVER_CONNECTION) {
      answerLogout(request, RECOVERY_NOT_SUPPORTED);
    } else if (reason == CLOSE_CONNECTION && request.header().getChar(20) != connectionId) {
      answerLogout(request, NO_SUCH_CONNECTION);
    } else {
      end(
          () -> {
            answerLogout(request, 0);
            link.close();
          });
    }
  }

  private void answerLogout(Pdu request, int response) {
    link.respond(link.headerFor(request, Pdu.FINAL).setByte(2, response), new byte[0]);
  }

  private void end(Runnable then) {
    if (ended) {
      return;
    }
    ended = true;
    watchdog.stop();
    Runnable last =
        () -> {
          then.run();
          sessions.forget(this);
        };
    if (commands == null) {
      last.run();
    } else {
      commands.close(last);
    }
  }
}
