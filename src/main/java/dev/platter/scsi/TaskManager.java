package dev.platter.scsi;

import dev.platter.scsi.Nexus.Function;
import dev.platter.scsi.Nexus.Response;
import org.jspecify.annotations.Nullable;

/**
 * Task management. Other commands are waited out, so a format or sanitize command is the only task
 * to find. Aborting it lets the work run on. A reset ends a format too, but not a sanitize.
 */
final class TaskManager {
  private final LogicalUnit unit;

  private final Fetcher fetcher;
  private final Bridge bridge;

  TaskManager(LogicalUnit unit, Fetcher fetcher, Bridge bridge) {
    this.fetcher = fetcher;
    this.bridge = bridge;
    this.unit = unit;
  }

  Response manage(Initiator initiator, Function function, int lun, long tag) {
    if (lun != 0 && function != Function.NEXUS_RESET) {
      return Response.INCORRECT_LUN;
    }
    // Waits out the commands that are executing now.
    unit.exclusively(() -> {});
    fetcher.drain();
    RunningFormat format = unit.formats().running();
    RunningFormat own = format != null && format.sender == initiator ? format : null;
    switch (function) {
      case QUERY_TASK -> {
        return found(own != null && own.holds(tag));
      }
      case QUERY_TASK_SET -> {
        return found(own != null && own.holdsATask());
      }
      case CLEAR_ACA -> {
        return Response.REJECTED;
      }
      case ABORT_TASK -> end(own != null && own.holds(tag) ? own : null, Task.Failure.ABORTED);
      case ABORT_TASK_SET -> end(own, Task.Failure.ABORTED);
      case CLEAR_TASK_SET -> {
        if (format != null && own == null && format.holdsATask()) {
          format.sender.raise(Condition.COMMANDS_CLEARED_BY_ANOTHER_INITIATOR);
        }
        end(format, Task.Failure.ABORTED);
      }
      case NEXUS_RESET -> {
        end(own, Task.Failure.RESET);
        unit.exclusively(() -> unit.reservations().dropLegacy(initiator));
        initiator.raiseReset(Condition.NEXUS_LOSS_OCCURRED);
      }
      case LOGICAL_UNIT_RESET -> reset();
    }
    return Response.COMPLETE;
  }

  private void reset() {
    long stamp = unit.formats().stopAndLock(/* sanitizeToo= */ false);
    try {
      end(unit.formats().running(), Task.Failure.RESET);
      bridge.reset(/* powerWasLost= */ false);
      unit.reset(Condition.BUS_DEVICE_RESET_FUNCTION_OCCURRED);
    } finally {
      unit.lock.unlockWrite(stamp);
    }
  }

  private static Response found(boolean present) {
    return present ? Response.SUCCEEDED : Response.COMPLETE;
  }

  private static void end(@Nullable RunningFormat format, Task.Failure failure) {
    if (format != null) {
      format.release(task -> task.fail(failure));
    }
  }
}
