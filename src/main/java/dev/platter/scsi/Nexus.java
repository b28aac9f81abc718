package dev.platter.scsi;

import java.util.function.Consumer;
import java.util.function.Supplier;

/** One initiator's connection to one target. Any number of threads may use it at once. */
public interface Nexus {
  /** The task management functions of SAM-5, and iSCSI's two for a whole target. */
  enum Function {
    ABORT_TASK,
    ABORT_TASK_SET,
    CLEAR_ACA,
    CLEAR_TASK_SET,
    NEXUS_RESET,
    LOGICAL_UNIT_RESET,
    TARGET_WARM_RESET,
    TARGET_COLD_RESET,
    QUERY_TASK,
    QUERY_TASK_SET
  }

  /** The service responses of SAM-5. */
  enum Response {
    COMPLETE,
    SUCCEEDED,
    REJECTED,
    INCORRECT_LUN
  }

  /**
   * Puts a command into the task set before it can be submitted, as when its data is still to come.
   * It never waits. From then on, only the task that it returns may be submitted or ended.
   */
  default Task enter(Task task) {
    return task;
  }

  void submit(Task task);

  /**
   * Submits some tasks in their order, which lets the target do once what they all need. What one
   * of them throws goes to its {@link Task#abandon}.
   */
  default void submitAll(Task[] tasks, int from, int to) {
    for (int i = from; i < to; i++) {
      try {
        submit(tasks[i]);
      } catch (RuntimeException | Error e) {
        tasks[i].abandon(e);
      }
    }
  }

  /** Performs a task management function. The tasks it affects have ended when it returns. */
  Response manage(Function function, int lun, long tag);

  /**
   * Gives {@code whenDue} the call that performs a function, when it is time to. That may be later,
   * on another thread. The function spares the commands that this initiator sends from now on. This
   * call never waits.
   */
  default void schedule(
      Function function, int lun, long tag, Consumer<Supplier<Response>> whenDue) {
    whenDue.accept(() -> manage(function, lun, tag));
  }

  /** Sets what to run, on any thread, after the capacity or block size of LUN 0 changed. */
  void onCapacityChange(Runnable listener);

  /**
   * Sets what to run at a power cut or a cold reset: on any thread, under the drive's lock, and
   * before the commands are aborted.
   */
  default void onPowerCycle(Runnable listener) {}

  /** Whether the transport should answer a ping that has just come. It never waits. */
  default boolean answersPing() {
    return true;
  }

  /** Aborts the commands that are {@linkplain Task#isOrphan orphans}. */
  default void abortOrphans() {}

  /** The initiator has gone: its tasks end, and so does its RESERVE. Its registrations stay. */
  default void close() {}
}
