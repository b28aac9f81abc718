package dev.platter.fault;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.LogicalUnit;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a rule does when it fires. */
sealed interface Effect {
  /** An effect on a command. */
  non-sealed interface OnCommand extends Effect {
    /** Whether it can do anything to this command, which is null if the drive has none such. */
    default boolean appliesTo(Task task, @Nullable Command command) {
      return true;
    }

    void apply(Hit hit);
  }

  /** A command that a rule has fired on. {@code drive} passes a task on to the target. */
  record Hit(
      FaultRule rule,
      Task task,
      @Nullable Command command,
      LogicalUnit unit,
      Consumer<Task> drive) {
    boolean hasRange() {
      return command != null && command.has(Command.Trait.HAS_RANGE);
    }
  }

  /** An abort or a reset is late, or refused. */
  record OnManagement(Kind kind, boolean fails) implements Effect {
    /** The task management functions that it applies to. */
    enum Kind {
      ABORT,
      RESET;

      static @Nullable Kind of(Nexus.Function function) {
        return switch (function) {
          case ABORT_TASK, ABORT_TASK_SET, CLEAR_TASK_SET -> ABORT;
          case NEXUS_RESET, LOGICAL_UNIT_RESET -> RESET;
          default -> null;
        };
      }
    }
  }

  /** A format or a sanitize operation is disturbed when its progress reaches {@code at}. */
  record OnFormat(Fate fate, double at) implements Effect {
    /** What happens to it. */
    enum Fate {
      FAIL,
      STALL,
      POWER_CUT
    }
  }

  /** The drive is not ready for this long after each start. */
  record SlowSpinUp(Duration time) implements Effect {}

  /** The drive predicts its failure while the rule exists. */
  record Prediction() implements Effect {}
}
