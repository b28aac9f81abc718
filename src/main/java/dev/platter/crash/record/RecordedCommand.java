package dev.platter.crash.record;

import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A command, with what it has done to the drives so far. What it promises counts from its end, and
 * for the writes that had ended when it arrived. The recorder's monitor guards its lists.
 */
final class RecordedCommand extends ForwardingTask {
  private static final ThreadLocal<@Nullable RecordedCommand> RUNNING = new ThreadLocal<>();

  /** By the numbers of their entries, without their data. */
  final Map<Integer, Entry> changes = new LinkedHashMap<>();

  final List<Entry> flushes = new ArrayList<>();

  /** The number of the first entry after its arrival. */
  final int arrival;

  /** One with another attribute has an order with the others that needs no waiting. */
  final boolean isSimple;

  boolean hasEnded;

  private final Recorder recorder;

  RecordedCommand(Task task, Recorder recorder) {
    super(task);
    this.recorder = recorder;
    arrival = recorder.count();
    isSimple = task.attribute() == Attribute.SIMPLE;
  }

  /** The one that this thread works for; null for work that the drive does by itself. */
  static @Nullable RecordedCommand running() {
    RecordedCommand command = RUNNING.get();
    return command == null || command.hasEnded ? null : command;
  }

  void run(Runnable step) {
    RecordedCommand outer = RUNNING.get();
    RUNNING.set(this);
    try {
      step.run();
    } finally {
      RUNNING.set(outer);
    }
  }

  @Override
  public void resume(Runnable step) {
    super.resume(() -> run(step));
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    recorder.end(this, status != Status.GOOD);
    super.complete(status, sense, transferred);
  }

  @Override
  public void fail(Failure failure) {
    recorder.end(this, /* hasFailed= */ true);
    super.fail(failure);
  }
}
