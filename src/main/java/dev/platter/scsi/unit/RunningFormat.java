package dev.platter.scsi.unit;

import dev.platter.drive.format.FormatJob;
import dev.platter.scsi.Task;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A format or sanitize operation under way and, unless IMMED was set, the command that waits for
 * its end.
 */
public final class RunningFormat {
  final FormatJob job;
  public final Initiator sender;
  final boolean sanitizes;
  private @Nullable Task waiting;

  RunningFormat(FormatJob job, Initiator sender, @Nullable Task waiting, boolean sanitizes) {
    this.sanitizes = sanitizes;
    this.job = job;
    this.sender = sender;
    this.waiting = waiting;
  }

  public synchronized boolean holdsATask() {
    return waiting != null;
  }

  public synchronized boolean holds(long tag) {
    return waiting != null && waiting.tag() == tag;
  }

  /** Ends the waiting command, once only; false if there is none. */
  public synchronized boolean release(Consumer<Task> ending) {
    Task task = waiting;
    if (task == null) {
      return false;
    }
    waiting = null;
    ending.accept(task);
    return true;
  }
}
