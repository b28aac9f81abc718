package dev.platter.scsi.unit;

import dev.platter.drive.format.FormatJob;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A job of the format engine that is under way and, unless IMMED was set, the command that waits
 * for its end.
 */
public final class RunningFormat {
  /** What it does, with its sense while it runs and if it fails. */
  enum Kind {
    FORMAT(Condition.FORMAT_IN_PROGRESS, Condition.FORMAT_COMMAND_FAILED),
    SANITIZE(Condition.SANITIZE_IN_PROGRESS, Condition.SANITIZE_COMMAND_FAILED),
    DEPOPULATION(Condition.DEPOPULATION_IN_PROGRESS, Condition.DEPOPULATION_FAILED),
    RESTORATION(
        Condition.DEPOPULATION_RESTORATION_IN_PROGRESS, Condition.DEPOPULATION_RESTORATION_FAILED);

    final Condition inProgress;
    final Condition failed;

    Kind(Condition inProgress, Condition failed) {
      this.inProgress = inProgress;
      this.failed = failed;
    }
  }

  final FormatJob job;
  final Initiator sender;
  final Kind kind;
  private final @Nullable Task waiting;

  RunningFormat(FormatJob job, Initiator sender, @Nullable Task waiting, Kind kind) {
    this.kind = kind;
    this.job = job;
    this.sender = sender;
    this.waiting = waiting;
    if (waiting != null) {
      QueuedTask.of(waiting).await(Wait.FORMAT, waiting);
    }
  }

  /** What the commands that cannot run meanwhile end with. */
  Sense sense() {
    return new Sense(kind.inProgress).withProgress(job.progress());
  }

  /**
   * Ends the waiting command; false if there is none, or it has been aborted. Needs the exclusive
   * lock.
   */
  boolean release(Consumer<Task> ending) {
    if (waiting == null || QueuedTask.of(waiting).isOver()) {
      return false;
    }
    ending.accept(waiting);
    return true;
  }
}
