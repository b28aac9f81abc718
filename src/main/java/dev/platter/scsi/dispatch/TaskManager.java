package dev.platter.scsi.dispatch;

import dev.platter.scsi.Condition;
import dev.platter.scsi.Nexus.Function;
import dev.platter.scsi.Nexus.Response;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.TaskSet;
import dev.platter.scsi.task.Wait;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Task management. A function waits out the commands that are executing, and ends those that wait
 * in the task set. Aborting a format or sanitize command lets the work run on. A reset ends a
 * format too, but not a sanitize or a depopulation.
 */
final class TaskManager {
  private final LogicalUnit unit;
  private final TaskSet tasks;
  private final TranslationLayer translation;

  TaskManager(LogicalUnit unit, TranslationLayer translation) {
    this.translation = translation;
    this.unit = unit;
    tasks = unit.tasks();
  }

  /** Takes a function as it arrives, and returns the call that performs it. */
  Supplier<Response> receive(Initiator initiator, Function function, int lun, long tag) {
    boolean resetsTarget =
        function == Function.TARGET_WARM_RESET || function == Function.TARGET_COLD_RESET;
    if (lun != 0 && function != Function.NEXUS_RESET && !resetsTarget) {
      return () -> Response.INCORRECT_LUN;
    }
    Predicate<QueuedTask> affected =
        TaskSet.scopeOf(function, initiator.id(), tag).and(tasks.sparingTheNextOf(initiator.id()));
    return switch (function) {
      case CLEAR_ACA -> () -> Response.REJECTED;
      case QUERY_TASK, QUERY_TASK_SET ->
          () -> tasks.list(affected).isEmpty() ? Response.COMPLETE : Response.SUCCEEDED;
      case ABORT_TASK, ABORT_TASK_SET, CLEAR_TASK_SET ->
          () -> alone(() -> unit.abortFor(initiator, affected));
      case NEXUS_RESET -> () -> alone(() -> resetNexus(initiator, affected));
      case LOGICAL_UNIT_RESET, TARGET_WARM_RESET, TARGET_COLD_RESET ->
          () -> reset(function, affected);
    };
  }

  /** An I_T nexus loss. */
  void lose(Initiator initiator) {
    unit.exclusively(
        () -> {
          tasks.abort(task -> task.sender().equals(initiator.id()), Task.Failure.RESET);
          unit.reservations().dropLegacy(initiator);
          initiator.disconnect();
        });
  }

  void abortOrphans() {
    unit.exclusively(() -> tasks.abort(Task::isOrphan, Task.Failure.RESET));
  }

  /** One turn at the lock waits out the commands that are executing now, and no later ones. */
  private Response alone(Runnable function) {
    unit.exclusively(function);
    return Response.COMPLETE;
  }

  private void resetNexus(Initiator initiator, Predicate<QueuedTask> affected) {
    tasks.abort(affected, Task.Failure.RESET);
    unit.reservations().dropLegacy(initiator);
    initiator.raiseReset(Condition.NEXUS_LOSS_OCCURRED);
  }

  private Response reset(Function function, Predicate<QueuedTask> affected) {
    unit.formats().stopAndLock(/* anyJob= */ false);
    try {
      if (unit.isUnplugged()) {
        return Response.COMPLETE;
      }
      if (function == Function.TARGET_COLD_RESET) {
        unit.dropEveryCommand();
        unit.reservations().powerOn();
      }
      // If a rule has delayed the reset, it stops a later format or self-test as well.
      tasks.abort(affected.or(TaskSet.waitingFor(Wait.FORMAT, Wait.SELF_TEST)), Task.Failure.RESET);
      unit.reset(
          switch (function) {
            case LOGICAL_UNIT_RESET -> Condition.BUS_DEVICE_RESET_FUNCTION_OCCURRED;
            case TARGET_WARM_RESET -> Condition.BUS_RESET_OCCURRED;
            default -> Condition.POWER_ON_OCCURRED;
          });
      translation.reset();
      // Both resets of the target are hard resets (RFC 7143, 11.5.1).
      if (function != Function.LOGICAL_UNIT_RESET) {
        unit.microcode().hardReset();
      }
      return Response.COMPLETE;
    } finally {
      unit.lock().unlock();
    }
  }
}
