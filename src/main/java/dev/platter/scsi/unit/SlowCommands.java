package dev.platter.scsi.unit;

import dev.platter.drive.DriveException;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;

/**
 * Runs the commands that take too long to hold up the others. They wait in the task set between
 * their steps. Every method needs the exclusive lock.
 */
public final class SlowCommands {
  /** A piece of a command's work. It runs under the exclusive lock. */
  public interface Step {
    /** Returns the data bytes that the command has moved, or {@link Command#HELD} to go on. */
    int run() throws Sense, DriveException;
  }

  private final LogicalUnit unit;

  SlowCommands(LogicalUnit unit) {
    this.unit = unit;
  }

  /**
   * Repeats a step until the command is done, and returns the value for its handler to return. The
   * steps go through the transport, so they pause with a VM and stop when the initiator has gone.
   */
  public int inSteps(Task task, Step step) {
    QueuedTask.of(task).await(Wait.STEPS, task);
    task.resume(() -> take(task, step));
    return Command.HELD;
  }

  /**
   * Ends a self-test's command by its last step at some time on the ticker. Returns as {@link
   * #inSteps}.
   */
  public int endAt(long nanos, Task task, Step last, Runnable onAbort) {
    Thread sleeper =
        new Thread(
            () -> {
              try {
                unit.drive().ticker().sleepUntil(nanos);
                take(task, last);
              } catch (InterruptedException aborted) {
                Thread.currentThread().interrupt();
              }
            },
            "wait");
    // An abort holds the lock, so the interrupt cannot meet the step, and close a file under it.
    Task aborting =
        new ForwardingTask(task) {
          @Override
          public void fail(Failure failure) {
            sleeper.interrupt();
            onAbort.run();
            super.fail(failure);
          }
        };
    QueuedTask.of(task).await(Wait.SELF_TEST, aborting);
    sleeper.setDaemon(true);
    sleeper.start();
    return Command.HELD;
  }

  private void take(Task task, Step step) {
    unit.exclusively(
        () -> {
          if (QueuedTask.of(task).isOver()) {
            return;
          }
          try {
            int moved = step.run();
            if (moved == Command.HELD) {
              inSteps(task, step);
            } else {
              Status.end(task, Status.GOOD, moved);
            }
          } catch (Sense sense) {
            unit.refuse(task, sense);
          } catch (DriveException e) {
            unit.refuse(task, unit.senseFor(e));
          }
        });
  }
}
