package dev.platter.iscsi;

import dev.platter.iscsi.keys.Terms;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Moves the data and the responses of one session's commands. Each enters the drive's task set as
 * it arrives, and its order and any abort are decided there. This belongs to the event loop.
 * Whatever may wait for the drive runs on the session's worker.
 */
final class Commands {
  /** Beside the window. */
  private static final int MAX_IMMEDIATE = 8;

  final Executor worker;
  final TaskManagement management;
  private final Link link;
  private final BufferBudget buffers;

  /** For the immediate data of the commands that wait for a buffer. */
  private final BufferBudget backlog;

  private final int immediateBytes;
  private final Map<Integer, IscsiTask> byTag = new HashMap<>();

  /** In the order of their latest R2Ts. */
  private final Map<Integer, Solicitation> receiving = new LinkedHashMap<>();

  private final Deque<IscsiTask> waiting = new ArrayDeque<>();
  private final Queue<IscsiTask> ended = new ConcurrentLinkedQueue<>();

  /** Aborted, while a step may still be using their buffers. */
  private final Set<IscsiTask> leaving = new HashSet<>();

  private final AtomicBoolean responsesAreDue = new AtomicBoolean();
  private List<IscsiTask> ready = new ArrayList<>();
  private volatile @Nullable Nexus nexus;

  /** Once it is set, no command runs any more. */
  private volatile boolean halted;

  private int immediates;
  private int sending;
  private int transferTag;

  Commands(Link link, Executor worker, BufferBudget buffers, BufferBudget backlog, Terms terms) {
    this.link = link;
    this.worker = worker;
    this.buffers = buffers;
    this.backlog = backlog;
    immediateBytes = terms.immediateBytes();
    management = new TaskManagement(link, this);
    link.setWindow(this::window);
  }

  /** Makes the nexus, and then runs something on the event loop. */
  void connect(Supplier<Nexus> connector, Runnable then) {
    worker.execute(
        () -> {
          Nexus connected = connector.get();
          // The initiator need not wait for what the power has taken.
          connected.onPowerCycle(this::hangUp);
          nexus = connected;
          link.later(then);
        });
  }

  /**
   * From any thread: ends the connection after what the worker is doing has been answered. No later
   * command runs, as it could take a unit attention that the next session has to get.
   */
  void hangUp() {
    halted = true;
    worker.execute(() -> link.later(link::close));
  }

  Nexus nexus() {
    return Objects.requireNonNull(nexus);
  }

  boolean isHalted() {
    return halted;
  }

  /** From any thread. */
  boolean canAnswer() {
    return link.canAnswer();
  }

  boolean isSending() {
    return sending > 0;
  }

  /** The R2T that has been unanswered for longest. */
  @Nullable Solicitation oldestSolicitation() {
    return receiving.isEmpty() ? null : receiving.values().iterator().next();
  }

  @Nullable IscsiTask find(int tag) {
    return byTag.get(tag);
  }

  void begin(Pdu request) {
    byte[] cdb = request.cdb();
    if (cdb == null || IscsiTask.isBidirectional(request)) {
      link.reject(request, Link.NOT_SUPPORTED);
      return;
    }
    if (request.isImmediate() && immediates == MAX_IMMEDIATE) {
      link.reject(request, Link.TOO_MANY_IMMEDIATE);
      return;
    }
    IscsiTask task = new IscsiTask(this, request, cdb);
    if (request.data().length > Math.min(task.out.length(), immediateBytes)) {
      link.drop("a command has data that was not agreed");
    } else if (request.taskTag() == Pdu.NO_TAG
        || byTag.putIfAbsent(request.taskTag(), task) != null) {
      link.drop("a command has a tag that is in use");
    } else {
      immediates += request.isImmediate() ? 1 : 0;
      task.entered = nexus().enter(task);
      if (!task.hasEnded()) {
        awaitBuffer(task);
      }
    }
  }

  /** Data for a command that has been aborted may still be on its way, and is dropped. */
  void receive(Pdu data) {
    Solicitation solicitation = receiving.get(data.taskTag());
    if (solicitation == null || !solicitation.receive(data)) {
      return;
    }
    receiving.remove(data.taskTag());
    if (solicitation.isSpoiled()) {
      solicitation.task.refuse(Condition.PROTOCOL_SERVICE_CRC_ERROR);
    } else {
      solicit(solicitation);
    }
  }

  /** Gives the worker all commands that have their data, at the cost of one wake-up. */
  void handOver() {
    if (!ready.isEmpty()) {
      List<IscsiTask> batch = ready;
      ready = new ArrayList<>();
      worker.execute(() -> batch.forEach(task -> task.run(() -> nexus().submit(task.entered))));
    }
  }

  /** From any thread. */
  void noteEnd(IscsiTask task) {
    ended.add(task);
    if (!responsesAreDue.getAndSet(true)) {
      link.later(this::respond);
    }
  }

  /**
   * Answers the commands that have ended. One that was aborted gets no response, as TAS is zero.
   */
  void respond() {
    responsesAreDue.set(false);
    for (IscsiTask task = ended.poll(); task != null; task = ended.poll()) {
      respond(task);
    }
    goOn();
  }

  /** Ends the nexus and with it all commands, and then runs something on the event loop. */
  void close(Runnable then) {
    halted = true;
    worker.execute(
        () -> {
          try {
            nexus().close();
          } finally {
            link.later(
                () -> {
                  // Those for other LUNs were in no task set.
                  List.copyOf(byTag.values()).forEach(task -> task.fail(Task.Failure.RESET));
                  respond();
                  List.copyOf(leaving).forEach(this::release);
                  then.run();
                });
          }
        });
  }

  /** How many more commands it can take, each with all the immediate data that it may have. */
  private int window() {
    return Math.min(
        Link.WINDOW - (byTag.size() - immediates), backlog.room() / Math.max(1, immediateBytes));
  }

  private void respond(IscsiTask task) {
    byTag.remove(task.request.taskTag());
    receiving.remove(task.request.taskTag());
    immediates -= task.request.isImmediate() ? 1 : 0;
    if (!waiting.isEmpty() && waiting.remove(task)) {
      backlog.giveBack(task.backlogBytes);
    }
    if (task.failure == null || IscsiTask.hasResponse(task.failure)) {
      task.answered = true;
      sending++;
      Responses.send(
          link,
          task,
          () -> {
            sending--;
            release(task);
          });
      return;
    }
    if (task.failure == Task.Failure.TRANSPORT_FAILURE) {
      halted = true;
      link.close();
    }
    leaving.add(task);
    worker.execute(() -> link.later(() -> release(task)));
  }

  private void awaitBuffer(IscsiTask task) {
    if (task.attribute() == Task.Attribute.HEAD_OF_QUEUE || task.budgetedBytes() == 0) {
      waiting.addFirst(task);
    } else {
      waiting.addLast(task);
    }
    admit();
    if (task.memory == null && !task.hasEnded()) {
      if (backlog.tryTake(task.immediateData.length)) {
        task.backlogBytes = task.immediateData.length;
      } else {
        // Other sessions have taken the room since the window was given.
        Status.end(task.entered, Status.TASK_SET_FULL, 0);
        respond();
      }
    }
  }

  /** Starts what can start now. */
  void goOn() {
    admit();
    handOver();
    link.reopenWindow();
  }

  /**
   * Gives buffers to the commands that wait, in order. One that would wait for other sessions gets
   * BUSY.
   */
  private void admit() {
    while (!waiting.isEmpty() && !halted) {
      IscsiTask task = waiting.element();
      boolean fits = buffers.tryTake(task.budgetedBytes());
      if (!fits && !buffers.isUnused()) {
        return;
      }
      waiting.remove();
      backlog.giveBack(task.backlogBytes);
      if (fits && allocate(task)) {
        task.storeImmediateData();
        if (task.awaitsData()) {
          transferTag = (transferTag + 1) & Integer.MAX_VALUE;
          solicit(new Solicitation(link, task, transferTag));
        } else {
          ready.add(task);
        }
      } else {
        Status.end(task.entered, Status.BUSY, 0);
      }
    }
  }

  private boolean allocate(IscsiTask task) {
    try {
      ByteBuf memory = link.channel.alloc().directBuffer(task.bytes(), task.bytes());
      task.memory = memory;
      task.in.attach(memory);
      task.out.attach(memory);
      return true;
    } catch (OutOfMemoryError e) {
      buffers.giveBack(task.budgetedBytes());
      return false;
    }
  }

  private void solicit(Solicitation solicitation) {
    IscsiTask task = solicitation.task;
    if (task.awaitsData()) {
      receiving.put(task.request.taskTag(), solicitation);
      solicitation.askForMore();
    } else {
      ready.add(task);
    }
  }

  private void release(IscsiTask task) {
    leaving.remove(task);
    ByteBuf memory = task.memory;
    if (memory != null) {
      task.memory = null;
      task.in.detach();
      task.out.detach();
      memory.release();
      buffers.giveBack(task.budgetedBytes());
    }
    if (!waiting.isEmpty() && !halted) {
      link.later(this::goOn);
    }
  }
}
