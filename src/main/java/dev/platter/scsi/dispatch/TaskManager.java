package dev.platter.scsi.dispatch;

import dev.platter.scsi.Condition;
import dev.platter.scsi.Nexus.Function;
import dev.platter.scsi.Nexus.Response;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.RunningFormat;
import org.jspecify.annotations.Nullable;

/**
 * Task management. Other commands are waited out, so a format or sanitize command is the only task
 * to find. Aborting it lets the work run on. A reset ends a format too, but not a sanitize.
 */
final class TaskManager {
  private final LogicalUnit unit;

  private final ColdReadFetcher fetcher;
  private final TranslationLayer translation;

  TaskManager(LogicalUnit unit, ColdReadFetcher fetcher, TranslationLayer translation) {
    this.fetcher = fetcher;
    this.translation = translation;
    this.unit = unit;
  }

  Response manage(Initiator initiator, Function function, int lun, long tag) {
    if (lun != 0 && function != Function.NEXUS_RESET) {
      return Response.INCORRECT_LUN;
    }
    // One turn at the lock waits out the commands that are executing now, and no later ones.
    if (function == Function.LOGICAL_UNIT_RESET) {
      unit.formats().stopAndLock(/* sanitizeToo= */ false);
    } else {
      unit.lock().lock();
    }
    try {
      return perform(initiator, function, tag);
    } finally {
      unit.lock().unlock();
      fetcher.drain();
    }
  }

  private Response perform(Initiator initiator, Function function, long tag) {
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
        unit.reservations().dropLegacy(initiator);
        initiator.raiseReset(Condition.NEXUS_LOSS_OCCURRED);
      }
      case LOGICAL_UNIT_RESET -> {
        end(format, Task.Failure.RESET);
        translation.reset(/* powerWasLost= */ false);
        unit.reset(Condition.BUS_DEVICE_RESET_FUNCTION_OCCURRED);
      }
    }
    return Response.COMPLETE;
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
