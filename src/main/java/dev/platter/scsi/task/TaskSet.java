package dev.platter.scsi.task;

import dev.platter.runtime.Ticker;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The commands of all initiators that have arrived at a logical unit and have no status yet. Any
 * thread may use it, and its monitor is never held across work on the drive.
 *
 * <p>While the set {@linkplain #isOpen is open}, a simple command that ends at once need not enter.
 */
public final class TaskSet {
  private final int depth;
  private final Ticker ticker;

  /** In the order of arrival. */
  private final List<QueuedTask> tasks = new ArrayList<>();

  private long arrivals;
  private int barriers;
  private int dormant;
  private volatile boolean open = true;

  public TaskSet(int depth, Ticker ticker) {
    this.depth = depth;
    this.ticker = ticker;
  }

  /** The commands that a task management function is about. */
  public static Predicate<QueuedTask> scopeOf(Nexus.Function function, NexusId sender, long tag) {
    return switch (function) {
      case ABORT_TASK, QUERY_TASK -> task -> task.tag == tag && task.sender.equals(sender);
      case ABORT_TASK_SET, QUERY_TASK_SET, NEXUS_RESET -> task -> task.sender.equals(sender);
      case CLEAR_TASK_SET, LOGICAL_UNIT_RESET, TARGET_WARM_RESET, TARGET_COLD_RESET -> task -> true;
      case CLEAR_ACA -> task -> false;
    };
  }

  public static Predicate<QueuedTask> waitingFor(Wait... some) {
    return task -> List.of(some).contains(task.waitsFor);
  }

  /** Whether it has room, and nothing in it can hold up a simple command. */
  public boolean isOpen() {
    return open;
  }

  public int depth() {
    return depth;
  }

  /**
   * Takes in a command that has just arrived. Beyond the depth it ends at once with TASK SET FULL,
   * unless it is the only one of its initiator, which would have no end to wait for.
   *
   * @param restrictsReordering later commands of its initiator may not pass it on the same blocks,
   *     even once it has started
   */
  public QueuedTask enter(
      Task task, NexusId sender, Footprint footprint, boolean restrictsReordering) {
    QueuedTask queued;
    boolean isFull;
    synchronized (this) {
      isFull = tasks.size() >= depth && hasNoRoomFor(sender);
      queued = add(task, sender, footprint, restrictsReordering);
    }
    if (isFull) {
      Status.end(queued, Status.TASK_SET_FULL, 0);
    }
    return queued;
  }

  /** Takes in a command that has moved its data, and has to wait after all. */
  public synchronized QueuedTask enterLate(Task task, NexusId sender) {
    return add(task, sender, Footprint.NONE, /* restrictsReordering= */ false);
  }

  /** Passes all commands but those that this initiator sends from now on. */
  public synchronized Predicate<QueuedTask> sparingTheNextOf(NexusId sender) {
    long first = arrivals;
    return task -> task.number < first || !task.sender.equals(sender);
  }

  public synchronized List<Waiting> list(Predicate<QueuedTask> which) {
    long now = ticker.nanos();
    return tasks.stream()
        .filter(task -> !task.over && which.test(task))
        .map(task -> task.describe(now))
        .toList();
  }

  /** Lets the commands that some rules hold go on, and returns how many. */
  public synchronized int release(IntPredicate rules) {
    List<QueuedTask> held =
        tasks.stream()
            .filter(task -> !task.over && task.waitsFor == Wait.RULE && rules.test(task.rule))
            .toList();
    held.forEach(task -> release(task, Wait.RULE));
    return held.size();
  }

  /** Waits, for a time at most, until the commands that were released have had their turn. */
  public synchronized void awaitReleased(Duration patience) throws InterruptedException {
    long end = System.nanoTime() + patience.toNanos();
    while (end - System.nanoTime() > 0
        && tasks.stream().anyMatch(task -> task.waitsFor == Wait.TURN && !task.isOrphan())) {
      wait(1);
    }
  }

  /**
   * Ends some commands, and returns whose they were. It needs the unit's exclusive lock, so that
   * none of them is running.
   */
  public Set<NexusId> end(Predicate<QueuedTask> which, Consumer<Task> ending) {
    Set<NexusId> senders = new HashSet<>();
    List<Task> ended = new ArrayList<>();
    synchronized (this) {
      // All at once, or the end of one would let the next go on.
      for (QueuedTask task : tasks) {
        if (which.test(task)) {
          ended.add(task.over ? task : task.outermost);
          if (!task.over) {
            senders.add(task.sender);
          }
          task.over = true;
        }
      }
    }
    ended.forEach(ending);
    return senders;
  }

  public Set<NexusId> abort(Predicate<QueuedTask> which, Task.Failure failure) {
    return end(which, task -> task.fail(failure));
  }

  synchronized boolean takeTurn(QueuedTask task, Runnable retry) {
    if (task.over) {
      return false;
    }
    // The latest, so that the end of each command in a chain wakes only the next.
    for (int i = tasks.indexOf(task) - 1; i >= 0; i--) {
      if (tasks.get(i).holdsUp(task)) {
        setBehind(task, tasks.get(i));
        task.next = retry;
        return false;
      }
    }
    return true;
  }

  synchronized void park(
      QueuedTask task, Wait what, Task wrapped, int rule, @Nullable Runnable then) {
    if (!task.over) {
      task.outermost = wrapped;
      task.rule = rule;
      task.next = then;
      setWait(task, what);
      wakeThoseBehind(task);
    }
  }

  synchronized void release(QueuedTask task, Wait what) {
    if (!task.over && task.waitsFor == what) {
      task.rule = 0;
      setWait(task, Wait.TURN);
      goOn(task);
    }
  }

  synchronized void remove(QueuedTask task) {
    if (tasks.remove(task)) {
      setBehind(task, null);
      count(task, -1);
      wakeThoseBehind(task);
    }
  }

  private QueuedTask add(
      Task task, NexusId sender, Footprint footprint, boolean restrictsReordering) {
    QueuedTask queued =
        new QueuedTask(
            this, task, sender, footprint, restrictsReordering, arrivals++, ticker.nanos());
    tasks.add(queued);
    count(queued, 1);
    return queued;
  }

  private boolean hasNoRoomFor(NexusId sender) {
    List<QueuedTask> present = tasks.stream().filter(task -> !task.over).toList();
    return present.size() >= depth && present.stream().anyMatch(task -> task.sender.equals(sender));
  }

  private void setWait(QueuedTask task, Wait what) {
    barriers -= task.mayHoldUpSimpleOnes() ? 1 : 0;
    task.waitsFor = what;
    count(task, 1);
  }

  private void count(QueuedTask task, int change) {
    barriers += task.mayHoldUpSimpleOnes() ? change : 0;
    open = barriers == 0 && tasks.size() < depth;
  }

  private void setBehind(QueuedTask task, @Nullable QueuedTask earlier) {
    dormant += (earlier == null ? 0 : 1) - (task.behind == null ? 0 : 1);
    task.behind = earlier;
  }

  private void wakeThoseBehind(QueuedTask earlier) {
    for (int i = 0; dormant > 0 && i < tasks.size(); i++) {
      QueuedTask task = tasks.get(i);
      if (earlier.equals(task.behind) && (earlier.over || !earlier.holdsUp(task))) {
        setBehind(task, null);
        goOn(task);
      }
    }
  }

  private static void goOn(QueuedTask task) {
    Runnable next = task.next;
    task.next = null;
    if (next != null) {
      task.resume(next);
    }
  }
}
