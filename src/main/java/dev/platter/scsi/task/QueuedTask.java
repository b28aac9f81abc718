package dev.platter.scsi.task;

import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A command in a task set. It leaves when it ends, and passes on only its first end, so whatever
 * still holds it after an abort can do no harm. The set's monitor guards its state.
 */
public final class QueuedTask extends ForwardingTask {
  /** Its place in the order of arrival. */
  final long number;

  final NexusId sender;

  // Copies, since a transport reuses a task that has ended.
  final long tag;
  final Attribute attribute;
  private final byte[] cdb;

  private final TaskSet set;
  private final Footprint footprint;
  private final boolean restrictsReordering;
  private final long arrivedNanos;

  /** Set when its end is decided, which is a moment before it leaves. */
  volatile boolean over;

  Wait waitsFor = Wait.TURN;
  int rule;
  @Nullable QueuedTask behind;

  /** What runs when it may go on. */
  @Nullable Runnable next;

  /** Itself within the wrappers of whatever has it now, which must all see an abort. */
  Task outermost = this;

  private boolean answered;

  /** Only its steps use it, and they follow each other. */
  private boolean hasHadItsTurn;

  QueuedTask(
      TaskSet set,
      Task task,
      NexusId sender,
      Footprint footprint,
      boolean restrictsReordering,
      long number,
      long arrivedNanos) {
    super(task);
    this.set = set;
    this.sender = sender;
    this.footprint = footprint;
    this.restrictsReordering = restrictsReordering;
    this.number = number;
    this.arrivedNanos = arrivedNanos;
    tag = task.tag();
    attribute = task.attribute();
    cdb = task.cdb().clone();
  }

  /** The one within a task that is known to have entered. */
  public static QueuedTask of(Task task) {
    return Objects.requireNonNull(task.layer(QueuedTask.class));
  }

  public NexusId sender() {
    return sender;
  }

  /** Whether it has ended or been aborted. Under the unit's lock, no abort can come after this. */
  public boolean isOver() {
    return over;
  }

  /**
   * Whether it may run now. If not, it is resumed with {@code retry} once that may have changed.
   */
  public boolean takeTurn(Runnable retry) {
    hasHadItsTurn = hasHadItsTurn || set.takeTurn(this, retry);
    return hasHadItsTurn && !over;
  }

  /** Notes what it waits for, as whatever has it now sees it. */
  public void await(Wait what, Task wrapped) {
    set.park(this, what, wrapped, 0, null);
  }

  /** Keeps it until it is released, and then resumes it with {@code then}. */
  public void hold(Wait what, Task wrapped, int byRule, @Nullable Runnable then) {
    set.park(this, what, wrapped, byRule, then);
  }

  /** Lets it go on, if it is still held for that. */
  public void release(Wait what) {
    set.release(this, what);
  }

  /** Runs a step of it. One that meets a bug must not stay in the set, and hold up others. */
  public void run(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException | Error e) {
      fail(Failure.FAILURE);
      throw e;
    }
  }

  @Override
  public void resume(Runnable step) {
    if (!over) {
      super.resume(
          () -> {
            if (!over) {
              run(step);
            }
          });
    }
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    end(() -> super.complete(status, sense, transferred));
  }

  @Override
  public void fail(Failure failure) {
    end(() -> super.fail(failure));
  }

  /** Whether any later command might have to wait for it. */
  boolean mayHoldUpSimpleOnes() {
    return waitsFor != Wait.LOST && (attribute != Attribute.SIMPLE || guardsItsBlocks());
  }

  /**
   * The attributes are those of SAM-5. Simple commands of one initiator also keep their order where
   * that decides any data.
   */
  boolean holdsUp(QueuedTask later) {
    return waitsFor != Wait.LOST
        && later.attribute != Attribute.HEAD_OF_QUEUE
        && (attribute != Attribute.SIMPLE
            || later.attribute != Attribute.SIMPLE
            || (guardsItsBlocks()
                && footprint.conflictsWith(later.footprint)
                && sender.equals(later.sender)));
  }

  /** A transport delivers in order (RFC 7143, 4.2.2.1). After that, the Control page decides. */
  private boolean guardsItsBlocks() {
    return waitsFor.stage == Wait.Stage.ARRIVING
        || (waitsFor.stage == Wait.Stage.STARTED && restrictsReordering);
  }

  Waiting describe(long nowNanos) {
    return describe(nowNanos, behind == null ? null : behind.describe(nowNanos, null));
  }

  private Waiting describe(long nowNanos, @Nullable Waiting earlier) {
    return new Waiting(
        sender,
        tag,
        attribute,
        cdb,
        waitsFor == Wait.TURN && awaitsData() ? Wait.DATA : waitsFor,
        rule,
        earlier,
        Duration.ofNanos(nowNanos - arrivedNanos));
  }

  /**
   * It stays in the set until the transport has its end, so that an abort waits for that, and no
   * later command's status comes first.
   */
  private void end(Runnable answer) {
    try {
      synchronized (this) {
        over = true;
        if (!answered) {
          answered = true;
          answer.run();
        }
      }
    } finally {
      set.remove(this);
    }
  }
}
