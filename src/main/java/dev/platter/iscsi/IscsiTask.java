package dev.platter.iscsi;

import dev.platter.scsi.Condition;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One command: its data, as that comes in, and how it ended. The event loop has it until it is
 * handed over, and again once it has ended.
 */
final class IscsiTask implements Task {
  private static final int READ = 0x40;
  private static final int WRITE = 0x20;
  private static final int FREE_BYTES = 1024;

  /** By their codes. An untagged command counts as simple. */
  private static final List<Attribute> ATTRIBUTES =
      List.of(Attribute.SIMPLE, Attribute.SIMPLE, Attribute.ORDERED, Attribute.HEAD_OF_QUEUE);

  private static final byte[] NO_BYTES = {};

  /** Without its data. */
  final Pdu request;

  final TaskBuffer in;
  final TaskBuffer out;

  /** What the initiator has room or data for. */
  final long expected;

  /** Null unless it holds a share of the budget. */
  @Nullable ByteBuf memory;

  /** Itself as the task set has it. That is what must be submitted or ended. */
  Task entered = this;

  /** Until it has a buffer. */
  byte[] immediateData;

  /** What it has taken of the backlog's budget. */
  int backlogBytes;

  /** Whether its response has gone out. */
  boolean answered;

  int status;
  byte[] sense = NO_BYTES;
  int transferred;
  @Nullable Failure failure;

  private final Commands owner;
  private final byte[] cdb;
  private final AtomicBoolean ended = new AtomicBoolean();

  IscsiTask(Commands owner, Pdu request, byte[] cdb) {
    this.owner = owner;
    this.request = new Pdu(request.header(), NO_BYTES, request.isIntact());
    immediateData = request.data();
    this.cdb = cdb;
    expected = request.has(READ | WRITE) ? Integer.toUnsignedLong(request.header().getInt(20)) : 0;
    int room = (int) Math.min(expected, BufferBudget.MAX_BYTES);
    in = new TaskBuffer(request.has(READ) ? room : 0);
    out = new TaskBuffer(request.has(READ) ? 0 : room);
  }

  static boolean isBidirectional(Pdu request) {
    return request.has(READ) && request.has(WRITE);
  }

  int bytes() {
    return in.length() + out.length();
  }

  /** A small buffer is free, so that large transfers cannot hold up an INQUIRY or a PREEMPT. */
  int budgetedBytes() {
    return bytes() <= FREE_BYTES ? 0 : bytes();
  }

  static boolean hasResponse(Failure cause) {
    return cause != Failure.ABORTED && cause != Failure.RESET && cause != Failure.TRANSPORT_FAILURE;
  }

  void storeImmediateData() {
    out.put(0, ByteBuffer.wrap(immediateData), 0, immediateData.length);
    immediateData = NO_BYTES;
  }

  boolean hasEnded() {
    return ended.get();
  }

  /** Ends it without the drive. */
  void refuse(Condition condition) {
    refuse(entered, condition);
  }

  private static void refuse(Task task, Condition condition) {
    task.complete(Status.CHECK_CONDITION, new Sense(condition).encode(), 0);
  }

  @Override
  public long tag() {
    return Integer.toUnsignedLong(request.taskTag());
  }

  @Override
  public Attribute attribute() {
    int code = request.flags() & 7;
    return code < ATTRIBUTES.size() ? ATTRIBUTES.get(code) : Attribute.INVALID;
  }

  @Override
  public boolean awaitsData() {
    return memory != null && out.filled() < out.length();
  }

  @Override
  public boolean isOrphan() {
    return !owner.canAnswer();
  }

  @Override
  public boolean reports(Failure cause) {
    return hasResponse(cause) && !isOrphan();
  }

  @Override
  public int lun() {
    return request.lun();
  }

  @Override
  public byte[] cdb() {
    return cdb;
  }

  @Override
  public DataBuffer dataOut() {
    return out;
  }

  @Override
  public DataBuffer dataIn() {
    return in;
  }

  @Override
  public void resume(Runnable step) {
    owner.worker.execute(() -> run(step));
  }

  /** On the session's worker. */
  void run(Runnable step) {
    try {
      if (!hasEnded() && !owner.isHalted()) {
        step.run();
      }
    } catch (RuntimeException | Error e) {
      PduHandler.reportBug(e);
      entered.fail(Failure.FAILURE);
    }
  }

  @Override
  public void complete(int code, byte[] senseData, int moved) {
    if (!ended.getAndSet(true)) {
      status = code;
      sense = senseData;
      transferred = moved;
      owner.noteEnd(this);
    }
  }

  @Override
  public void fail(Failure cause) {
    if (cause == Failure.OVERRUN) {
      refuse(this, Condition.INVALID_FIELD_IN_INFORMATION_UNIT);
    } else if (cause == Failure.BUSY) {
      Status.end(this, Status.BUSY, 0);
    } else if (!ended.getAndSet(true)) {
      failure = cause;
      owner.noteEnd(this);
    }
  }
}
