package dev.platter.iscsi;

import dev.platter.scsi.Nexus;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The task management requests of one session (RFC 7143, 11.5 and 11.6, and RFC 7144). Each follows
 * the commands that came before it.
 */
final class TaskManagement {
  private static final Map<Integer, Nexus.Function> FUNCTIONS =
      Map.of(
          1, Nexus.Function.ABORT_TASK,
          2, Nexus.Function.ABORT_TASK_SET,
          4, Nexus.Function.CLEAR_TASK_SET,
          5, Nexus.Function.LOGICAL_UNIT_RESET,
          6, Nexus.Function.TARGET_WARM_RESET,
          7, Nexus.Function.TARGET_COLD_RESET,
          9, Nexus.Function.QUERY_TASK,
          10, Nexus.Function.QUERY_TASK_SET,
          11, Nexus.Function.NEXUS_RESET);

  private static final int TASK_REASSIGN = 8;
  private static final int MAX_PENDING = 16;

  private static final int COMPLETE = 0;
  private static final int NO_SUCH_TASK = 1;
  private static final int NO_SUCH_LUN = 2;
  private static final int NO_REASSIGNMENT = 4;
  private static final int NOT_SUPPORTED = 5;
  private static final int SUCCEEDED = 7;
  private static final int REJECTED = 255;

  private final Link link;
  private final Commands commands;

  /** By their tags. */
  private final List<Integer> pending = new ArrayList<>();

  TaskManagement(Link link, Commands commands) {
    this.link = link;
    this.commands = commands;
  }

  void begin(Pdu request) {
    int code = request.flags() & 0x7F;
    int referenced = request.header().getInt(20);
    Nexus.Function function = FUNCTIONS.get(code);
    boolean abortsOne = function == Nexus.Function.ABORT_TASK;
    if (function == null) {
      respond(request, code == TASK_REASSIGN ? NO_REASSIGNMENT : NOT_SUPPORTED);
      return;
    }
    if (pending.size() == MAX_PENDING || (abortsOne && pending.contains(referenced))) {
      respond(request, REJECTED);
      return;
    }
    IscsiTask task = commands.find(referenced);
    // A command that was numbered and never sent counts as received and aborted.
    int refCmdSn = request.header().getInt(32);
    boolean wasNeverSent =
        abortsOne && task == null && link.isInWindow(refCmdSn) && refCmdSn - request.cmdSn() < 0;
    if (wasNeverSent) {
      link.giveUpOn(refCmdSn);
    }
    pending.add(request.taskTag());
    commands.handOver();
    perform(
        function,
        request.lun(),
        referenced,
        response -> {
          pending.remove(Integer.valueOf(request.taskTag()));
          commands.respond();
          boolean wasFound = !abortsOne || wasNeverSent || (task != null && !task.answered);
          respond(
              request,
              switch (response) {
                case COMPLETE -> wasFound ? COMPLETE : NO_SUCH_TASK;
                case SUCCEEDED -> SUCCEEDED;
                case INCORRECT_LUN -> NO_SUCH_LUN;
                case REJECTED -> REJECTED;
              });
        });
  }

  /**
   * On the worker, behind the commands that it has. A function that a rule has delayed is not
   * performed once its session has gone. {@code whenDone} runs on the event loop.
   */
  private void perform(
      Nexus.Function function, int lun, int tag, Consumer<Nexus.Response> whenDone) {
    Consumer<Supplier<Nexus.Response>> performer =
        call -> {
          if (!commands.isHalted()) {
            Nexus.Response response = resultOf(call);
            link.later(() -> whenDone.accept(response));
            // An iSCSI nexus is its session.
            if (function == Nexus.Function.NEXUS_RESET && response == Nexus.Response.COMPLETE) {
              commands.hangUp();
            }
          }
        };
    commands
        .nexus()
        .schedule(
            function,
            lun,
            Integer.toUnsignedLong(tag),
            call -> commands.worker.execute(() -> performer.accept(call)));
  }

  private static Nexus.Response resultOf(Supplier<Nexus.Response> call) {
    try {
      return call.get();
    } catch (RuntimeException | Error e) {
      PduHandler.reportBug(e);
      return Nexus.Response.REJECTED;
    }
  }

  private void respond(Pdu request, int response) {
    link.respond(link.headerFor(request, Pdu.FINAL).setByte(2, response), new byte[0]);
  }
}
