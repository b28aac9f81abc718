package dev.platter.scsi.unit;

import dev.platter.drive.DriveException;
import dev.platter.runtime.DaemonThreads;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/** Waits for the host's disk off the queues' threads. Commands that wait together share a sync. */
final class Flusher {
  private record Syncing(Task task, int moved) {}

  private final LogicalUnit unit;
  private final BlockingQueue<Syncing> waiting = new LinkedBlockingQueue<>();
  private final Executor thread = DaemonThreads.pool("flush", 1);

  Flusher(LogicalUnit unit) {
    this.unit = unit;
  }

  /** Returns the value for the command's handler to return. */
  int endAfterSync(Task task, Initiator sender, int moved) throws DriveException {
    // A share of the lock keeps the command in execution, so that a reset or a format waits for it.
    if (!unit.lock().tryExtendShare()) {
      unit.drive().sync();
      return moved;
    }
    Task queued =
        task.layer(QueuedTask.class) != null ? task : unit.tasks().enterLate(task, sender.id());
    QueuedTask.of(queued).await(Wait.SYNC, queued);
    waiting.add(new Syncing(queued, moved));
    thread.execute(this::sync);
    return Command.HELD;
  }

  private void sync() {
    List<Syncing> batch = new ArrayList<>();
    if (waiting.drainTo(batch) == 0) {
      return;
    }
    Consumer<Syncing> ending = each -> each.task().fail(Task.Failure.FAILURE);
    try {
      unit.drive().sync();
      ending = each -> Status.end(each.task(), Status.GOOD, each.moved());
    } catch (DriveException e) {
      ending = each -> unit.refuse(each.task(), unit.senseFor(e));
    } finally {
      // Whatever was thrown, each command ends and gives up its share.
      try {
        batch.forEach(ending);
      } finally {
        batch.forEach(each -> unit.lock().unlockShared());
      }
    }
  }
}
