package dev.platter.scsi;

import dev.platter.drive.Capacity;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.FormatJob;
import dev.platter.drive.FormatPlan;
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

  private final Drive drive;
  private final ModeSettings modes;
  private final List<Initiator> initiators = new CopyOnWriteArrayList<>();
  private volatile @Nullable RunningFormat format;
  private boolean stopped;

  LogicalUnit(Drive drive) {
    this.drive = drive;
    modes = new ModeSettings(drive);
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
    return obstacleTo(Needs.SOUND_FORMAT);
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
    boolean announce = wasCorrupt || !before.equals(plan.capacity());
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

  private void endFormat(FormatJob.Outcome outcome, boolean announce, int moved) {
    long stamp = lock.writeLock();
    try {
      RunningFormat ended = Objects.requireNonNull(format);
      // Under the lock, so that no command or abort sees the format gone and its task still held.
      switch (outcome) {
        case SUCCEEDED -> {
          modes.forgetPendingCapacity();
          if (announce) {
            announceCapacity(ended.sender);
          }
          ended.release(task -> Target.succeed(task, moved));
        }
        case FAILED -> {
          Sense sense = new Sense(Condition.FORMAT_COMMAND_FAILED).afterMoving(moved);
          if (!ended.release(task -> Target.refuse(task, sense, modes.descriptorSense()))) {
            ended.sender.defer(Condition.FORMAT_COMMAND_FAILED);
          }
        }
        case CANCELLED -> ended.release(task -> task.fail(Task.Failure.RESET));
      }
      format = null;
    } finally {
      lock.unlockWrite(stamp);
    }
  }
}
