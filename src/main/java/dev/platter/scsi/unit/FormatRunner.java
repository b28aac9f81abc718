package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.format.Depopulation;
import dev.platter.drive.format.FormatJob;
import dev.platter.drive.format.FormatPlan;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.scsi.Condition;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.TaskSet;
import dev.platter.scsi.task.Wait;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts the jobs of the format engine on a logical unit, and reports how they ended. */
public final class FormatRunner {
  private static final Logger LOG = LoggerFactory.getLogger(FormatRunner.class);

  private final LogicalUnit unit;
  private final Drive drive;
  private volatile @Nullable RunningFormat running;

  FormatRunner(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  /** Starts a format, at whose end {@code waiting} completes with that many bytes moved. */
  public void begin(FormatPlan plan, Initiator sender, @Nullable Task waiting, int moved)
      throws DriveException {
    // Linux sets the size of a corrupt drive to zero, so it must be told to read it again.
    boolean announce =
        drive.state().isFormatCorrupt()
            || !drive.state().capacity().equals(plan.capacity())
            || !drive.state().protection().equals(plan.protection());
    FormatJob job =
        drive
            .formats()
            .format(
                plan, outcome -> end(outcome, announce, plan.has(FormatPlan.Option.PRESET), moved));
    run(new RunningFormat(job, sender, waiting, RunningFormat.Kind.FORMAT));
  }

  public void begin(SanitizeRecord erasure, Initiator sender, @Nullable Task waiting, int moved)
      throws DriveException {
    boolean announce = drive.state().erasure() != null;
    FormatJob job =
        drive
            .formats()
            .sanitize(erasure, outcome -> end(outcome, announce, /* preset= */ false, moved));
    run(new RunningFormat(job, sender, waiting, RunningFormat.Kind.SANITIZE));
    unit.buffers().clear();
  }

  /** It always runs in the background. */
  public void begin(Depopulation operation, Initiator sender) throws DriveException {
    FormatJob job =
        drive
            .formats()
            .start(
                operation, outcome -> end(outcome, /* announce= */ true, /* preset= */ false, 0));
    run(
        new RunningFormat(
            job,
            sender,
            null,
            drive.state().heads().isRestoring()
                ? RunningFormat.Kind.RESTORATION
                : RunningFormat.Kind.DEPOPULATION));
  }

  /** The part that is done, from 0 to 1; null while nothing runs. */
  public @Nullable Double progress() {
    RunningFormat now = running;
    return now == null ? null : now.job.progress();
  }

  public @Nullable RunningFormat running() {
    return running;
  }

  void resumeSanitize() {
    SanitizeRecord erasure = drive.state().erasure();
    if (erasure != null && !erasure.failed() && !drive.isReadOnly()) {
      try {
        begin(erasure, new Initiator(-1, NexusId.local(-1)), null, 0);
      } catch (DriveException e) {
        LOG.error("cannot resume the sanitize operation: {}", e.getMessage());
      }
    }
  }

  /** Cancels a running format, or any job at all, and takes the exclusive lock. */
  public void stopAndLock(boolean anyJob) {
    while (true) {
      unit.lock().lock();
      RunningFormat now = running;
      if (now == null || (now.kind != RunningFormat.Kind.FORMAT && !anyJob)) {
        return;
      }
      // The job needs the lock to report its end.
      unit.lock().unlock();
      now.job.cancel();
    }
  }

  /** SBC-4, 4.11.3: the commands that are under way end as new ones would. */
  private void run(RunningFormat begun) {
    running = begun;
    unit.tasks().end(TaskSet.waitingFor(Wait.STEPS), task -> unit.refuse(task, begun.sense()));
  }

  /** Under the lock, so that no command or abort sees the job gone and its task still held. */
  private void end(FormatJob.Outcome outcome, boolean announce, boolean preset, int moved) {
    unit.exclusively(
        () -> {
          RunningFormat ended = Objects.requireNonNull(running);
          running = null;
          unit.power().restartTimers();
          unit.scan().restartTimer();
          if (!drive.state().isFormatCorrupt() && drive.state().erasure() == null) {
            if (ended.kind != RunningFormat.Kind.SANITIZE) {
              unit.modes().forgetPendingCapacity();
            }
            // Linux would wait for a drive that is not ready, so it hears after the power cycle.
            if (preset) {
              unit.requirePowerCycle();
            } else if (announce) {
              unit.announceCapacity(ended.sender);
            }
          }

          switch (outcome) {
            case SUCCEEDED -> ended.release(task -> Status.end(task, Status.GOOD, moved));
            case SUCCEEDED_WITHOUT_A_LIST ->
                report(ended, Condition.RECOVERED_DEFECT_LIST_ERROR, moved);
            case SUCCEEDED_WITHOUT_A_SECTOR -> report(ended, Condition.WRITE_ERROR, moved);
            case OUT_OF_SPARES -> report(ended, unit.noSpares(), moved);
            case FAILED -> report(ended, ended.kind.failed, moved);
            // Whatever has cancelled it aborts its command, along with those that wait for that.
            case CANCELLED -> {}
          }
        });
  }

  /** Reports an error to the waiting command, or else as a deferred error. */
  private void report(RunningFormat ended, Condition error, int moved) {
    if (!ended.release(task -> unit.refuse(task, new Sense(error).afterMoving(moved)))) {
      ended.sender.defer(error);
    }
  }
}
