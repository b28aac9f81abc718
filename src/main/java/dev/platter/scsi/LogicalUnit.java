package dev.platter.scsi;

import dev.platter.drive.Capacity;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.FormatJob;
import dev.platter.drive.FormatPlan;
import dev.platter.drive.Rule;
import dev.platter.scsi.Command.Needs;
import dev.platter.scsi.mode.ModeSettings;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/** The SCSI state of a drive, which all initiators share and which outlives their connections. */
public final class LogicalUnit {
  /** Shared by commands that leave the state alone, exclusive for whatever changes it. */
  final StampedLock lock = new StampedLock();

  final Complaints complaints;

  private final Drive drive;
  private final ModeSettings modes;
  private final List<Initiator> initiators = new CopyOnWriteArrayList<>();
  private volatile @Nullable RunningFormat format;
  private boolean stopped;

  LogicalUnit(Drive drive) {
    this.drive = drive;
    modes = new ModeSettings(drive);
    complaints = new Complaints(drive);
  }

  public Drive drive() {
    return drive;
  }

  public ModeSettings modes() {
    return modes;
  }

  public void setStopped(boolean stopped) {
    this.stopped = stopped;
  }

  /** What TEST UNIT READY would complain of. */
  public @Nullable Sense readiness() {
    Sense obstacle = obstacleTo(Needs.SPINNING);
    if (obstacle != null || !drive.isFormatCorrupt()) {
      return obstacle;
    }
    return new Sense(
        drive.model().flag(Rule.CORRUPT_IS_NOT_READY)
            ? Condition.NOT_READY_FORMAT_CORRUPTED
            : Condition.MEDIUM_FORMAT_CORRUPTED);
  }

  public boolean isFormatting() {
    return format != null;
  }

  public Condition noSpares() {
    return drive.model().text(Rule.NO_SPARES_KEY).equals("medium-error")
        ? Condition.MEDIUM_HAS_NO_DEFECT_SPARE
        : Condition.NO_DEFECT_SPARE_LOCATION_AVAILABLE;
  }

  public Sense senseFor(DriveException failure) {
    if (failure.lba() < 0) {
      complaints.hostFailure(failure);
    }
    Condition condition =
        switch (failure.reason()) {
          case NO_SPARES -> noSpares();
          case LIST_UNREADABLE -> Condition.DEFECT_LIST_ERROR;
          case UNREADABLE, READ_FAILED -> Condition.UNRECOVERED_READ_ERROR;
          case MARKED_BAD -> Condition.LBA_MARKED_BAD;
          case UNWRITABLE -> Condition.WRITE_ERROR_RECOMMEND_REASSIGNMENT;
          case REALLOCATION_FAILED -> Condition.AUTO_REALLOCATION_FAILED;
          case TOO_MANY_BAD_BLOCKS -> Condition.INSUFFICIENT_RESOURCES;
          case HOST_FULL -> Condition.SPACE_ALLOCATION_FAILED;
          case WRITE_FAILED -> Condition.WRITE_ERROR;
        };
    return new Sense(condition).withInformation(failure.lba());
  }

  /** Raises a unit attention for all but the initiator that caused it. */
  public void tellOthers(Initiator cause, Condition attention) {
    initiators.stream().filter(other -> other != cause).forEach(other -> other.raise(attention));
  }

  /**
   * SBC-4 spares the initiator that changed the capacity the unit attention. Its transport is told
   * all the same, because a guest's kernel does not know what its programs have sent.
   */
  public void announceCapacity(Initiator cause) {
    tellOthers(cause, Condition.CAPACITY_DATA_HAS_CHANGED);
    initiators.forEach(initiator -> initiator.capacityListeners.forEach(Runnable::run));
  }

  /** Starts a format, at whose end {@code waiting} completes with that many bytes moved. */
  public void beginFormat(FormatPlan plan, Initiator sender, @Nullable Task waiting, int moved)
      throws DriveException {
    Capacity before = drive.capacity();
    // A guest that found the drive corrupt may have given up on its size.
    boolean wasCorrupt = drive.isFormatCorrupt();
    boolean announce =
        wasCorrupt
            || !before.equals(plan.capacity())
            || !drive.protection().equals(plan.protection());
    FormatJob job = drive.format(plan, outcome -> endFormat(outcome, announce, moved));
    format = new RunningFormat(job, sender, waiting);
  }

  Initiator addInitiator() {
    Initiator initiator = new Initiator();
    initiator.raiseReset(Condition.POWER_ON_OCCURRED);
    initiators.add(initiator);
    return initiator;
  }

  @Nullable RunningFormat runningFormat() {
    return format;
  }

  @Nullable Sense obstacleTo(Needs needs) {
    RunningFormat running = format;
    if (running != null && needs != Needs.NOTHING) {
      return new Sense(Condition.FORMAT_IN_PROGRESS).withProgress(running.job.progress());
    }
    if (stopped && needs.compareTo(Needs.SPINNING) >= 0) {
      return new Sense(Condition.INITIALIZING_COMMAND_REQUIRED);
    }
    if (needs == Needs.SOUND_FORMAT && drive.isFormatCorrupt()) {
      return new Sense(Condition.MEDIUM_FORMAT_CORRUPTED);
    }
    return null;
  }

  void reset() {
    RunningFormat running = format;
    if (running != null) {
      running.job.cancel();
    }
    long stamp = lock.writeLock();
    try {
      modes.revertToSaved();
      initiators.forEach(each -> each.raiseReset(Condition.BUS_DEVICE_RESET_FUNCTION_OCCURRED));
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  /** To the waiting command, or else as a deferred error. */
  private void report(RunningFormat ended, Condition error, int moved) {
    Sense sense = new Sense(error).afterMoving(moved);
    if (!ended.release(task -> Target.refuse(task, sense, modes.descriptorSense()))) {
      ended.sender.defer(error);
    }
  }

  private void endFormat(FormatJob.Outcome outcome, boolean announce, int moved) {
    long stamp = lock.writeLock();
    try {
      RunningFormat ended = Objects.requireNonNull(format);
      // Under the lock, so that no command or abort sees the format gone and its task still held.
      if (!drive.isFormatCorrupt()) {
        modes.forgetPendingCapacity();
        if (announce) {
          announceCapacity(ended.sender);
        }
      }
      switch (outcome) {
        case SUCCEEDED -> ended.release(task -> Target.succeed(task, moved));
        case SUCCEEDED_WITHOUT_A_LIST ->
            report(ended, Condition.RECOVERED_DEFECT_LIST_ERROR, moved);
        case OUT_OF_SPARES -> report(ended, noSpares(), moved);
        case FAILED -> report(ended, Condition.FORMAT_COMMAND_FAILED, moved);
        case CANCELLED -> ended.release(task -> task.fail(Task.Failure.RESET));
      }
      format = null;
    } finally {
      lock.unlockWrite(stamp);
    }
  }
}
