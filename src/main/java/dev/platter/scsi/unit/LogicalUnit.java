package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.SelfTests;
import dev.platter.model.ReassignRules;
import dev.platter.runtime.FairLock;
import dev.platter.scsi.Condition;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.page.ModeSettings;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.TaskSet;
import dev.platter.scsi.unit.Command.Needs;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The SCSI state of a drive, which all initiators share and which outlives their connections. */
public final class LogicalUnit {
  private static final byte[] TEST_UNIT_READY = new byte[6];
  private static final int REQUEST_SENSE = 0x03;

  /** Shared by commands that leave the state alone, exclusive for whatever changes it. */
  private final FairLock lock = new FairLock();

  /** Set under the exclusive lock. From then on the drive may be closed, and must be left alone. */
  private boolean unplugged;

  /** After FORMAT WITH PRESET. */
  private volatile boolean awaitsPowerCycle;

  private final UnitLog log;
  private final Drive drive;
  private final ModeSettings modes;
  private final Spindle spindle;
  private final PowerManagement power;
  private final BackgroundScan scan;
  private final TaskSet tasks;
  private final SlowCommands slowCommands;
  private final FormatRunner formats;
  private final Flusher flusher;
  private final Reservations reservations;
  private final InformationalExceptions exceptions;
  private final Map<Object, byte[]> buffers = new HashMap<>();
  private final Initiators known;
  private final List<Initiator> initiators;
  private final TargetPorts ports;
  private final Microcode microcode;
  private final @Nullable TimedCommands timed;

  public LogicalUnit(Drive drive, TargetPorts ports) {
    this.ports = ports;
    this.drive = drive;
    modes = new ModeSettings(drive);
    log = new UnitLog(drive);
    spindle = new Spindle(drive.ticker());
    power = new PowerManagement(this);
    scan = new BackgroundScan(this);
    tasks = new TaskSet(drive.model().capabilities().queueDepth(), drive.ticker());
    slowCommands = new SlowCommands(this);
    formats = new FormatRunner(this);
    flusher = new Flusher(this);
    reservations = new Reservations(this);
    known = new Initiators(reservations, drive.state().registrations());
    initiators = known.list();
    exceptions = new InformationalExceptions(drive, modes);
    microcode = new Microcode(this);
    timed = drive.options().realTiming() ? new TimedCommands(drive, modes) : null;
  }

  public UnitLog log() {
    return log;
  }

  public FairLock lock() {
    return lock;
  }

  public Drive drive() {
    return drive;
  }

  public ModeSettings modes() {
    return modes;
  }

  public Spindle spindle() {
    return spindle;
  }

  public PowerManagement power() {
    return power;
  }

  public BackgroundScan scan() {
    return scan;
  }

  public TaskSet tasks() {
    return tasks;
  }

  public SlowCommands slowCommands() {
    return slowCommands;
  }

  public FormatRunner formats() {
    return formats;
  }

  public Reservations reservations() {
    return reservations;
  }

  public InformationalExceptions exceptions() {
    return exceptions;
  }

  public Microcode microcode() {
    return microcode;
  }

  /** Null unless the drive has real timing. */
  public @Nullable TimedCommands timed() {
    return timed;
  }

  /** What WRITE BUFFER has stored, by its owner. A sanitize or a loss of power empties it. */
  public Map<Object, byte[]> buffers() {
    return buffers;
  }

  /** Removes and returns what an initiator must hear before its next command runs. */
  public @Nullable Sense takePendingSense(Initiator initiator) {
    exceptions.raiseAttention(initiators);
    return initiator.takePendingSense();
  }

  public Initiators initiators() {
    return known;
  }

  public TargetPorts ports() {
    return ports;
  }

  public boolean isUnplugged() {
    return unplugged;
  }

  /** Needs the exclusive lock. */
  public void unplug() {
    unplugged = true;
    tasks.abort(task -> true, Task.Failure.BAD_TARGET);
  }

  /** Runs a change with no command beside it. Not for handlers, which hold the lock already. */
  public void exclusively(Runnable change) {
    lock.lock();
    try {
      change.run();
    } finally {
      lock.unlock();
    }
  }

  /** Ends a command once all that is outside the volatile cache is durable. */
  public int endAfterSync(Task task, Initiator sender, int moved) throws DriveException {
    return flusher.endAfterSync(task, sender, moved);
  }

  public void refuse(Task task, Sense sense) {
    boolean descriptors = task.lun() == 0 && modes.descriptorSense() && !sense.isAlwaysFixed();
    task.complete(
        Status.CHECK_CONDITION,
        sense.encode(descriptors, drive.model().capabilities()),
        sense.transferred());
  }

  /** Spoils a block's stored guard, if the drive is in a state to be written. For fault rules. */
  public void corruptProtection(long lba) {
    // The caller may be ending a command, and so hold a share of the lock already.
    if (!lock.tryExtendShare()) {
      lock.lockShared();
    }
    try {
      if (!unplugged
          && isSound()
          && !drive.isReadOnly()
          && lba >= 0
          && lba < drive.capacity().blocks()) {
        drive.surface().corruptProtection(lba);
      }
    } catch (DriveException e) {
      log.hostFailure(e);
    } finally {
      lock.unlockShared();
    }
  }

  public void requireWritable() throws Sense {
    if (drive.isReadOnly()) {
      throw new Sense(Condition.WRITE_PROTECTED);
    }
    if (modes.softwareWriteProtect()) {
      throw new Sense(Condition.SOFTWARE_WRITE_PROTECTED);
    }
  }

  /** The sense that TEST UNIT READY would give; null if the drive is ready. */
  public @Nullable Sense readiness() {
    Sense obstacle = obstacleTo(Needs.SPINNING, TEST_UNIT_READY);
    return obstacle != null
            || !drive.state().isFormatCorrupt()
            || modes.has(ModeSettings.HitachiBit.FDD)
        ? obstacle
        : formatCorrupted();
  }

  /** How the model says that it is format-corrupt, to a command that needs no block. */
  public Sense formatCorrupted() {
    return new Sense(
        drive.model().format().corruptIsNotReady() && drive.state().heads().unfinished() == null
            ? Condition.NOT_READY_FORMAT_CORRUPTED
            : corruption());
  }

  private Condition corruption() {
    return drive.state().heads().unfinished() == null
        ? Condition.MEDIUM_FORMAT_CORRUPTED
        : drive.state().heads().isRestoring()
            ? Condition.DEPOPULATION_RESTORATION_FAILED
            : Condition.DEPOPULATION_FAILED;
  }

  /** Whether the medium can be read now. */
  public boolean isSound() {
    return obstacleToBlocks() == null;
  }

  public @Nullable Sense obstacleToBlocks() {
    return obstacleTo(Needs.SOUND_FORMAT, TEST_UNIT_READY);
  }

  public boolean isFormatting() {
    RunningFormat running = formats.running();
    return running != null && running.kind == RunningFormat.Kind.FORMAT;
  }

  public Condition noSpares() {
    return drive.model().reassign().noSparesKey() == ReassignRules.SenseKey.MEDIUM_ERROR
        ? Condition.MEDIUM_HAS_NO_DEFECT_SPARE
        : Condition.NO_DEFECT_SPARE_LOCATION_AVAILABLE;
  }

  public Sense senseFor(DriveException failure) {
    if (failure.lba() < 0) {
      log.hostFailure(failure);
    }
    Condition condition =
        switch (failure.reason()) {
          case NO_SPARES -> noSpares();
          case LIST_UNREADABLE -> Condition.DEFECT_LIST_ERROR;
          case UNREADABLE -> Condition.UNRECOVERED_READ_ERROR;
          case MARKED_BAD -> Condition.LBA_MARKED_BAD;
          case UNWRITABLE -> Condition.WRITE_ERROR_RECOMMEND_REASSIGNMENT;
          case REALLOCATION_FAILED -> Condition.AUTO_REALLOCATION_FAILED;
          case TOO_MANY_BAD_BLOCKS -> Condition.INSUFFICIENT_RESOURCES;
          case HOST_FULL -> hostFailure(Condition.SPACE_ALLOCATION_FAILED);
          case READ_FAILED -> hostFailure(Condition.UNRECOVERED_READ_ERROR);
          case HEAD_FAILED -> Condition.WRITE_ERROR;
          case WRITE_FAILED -> hostFailure(Condition.WRITE_ERROR);
        };
    return new Sense(condition).withInformation(failure.lba());
  }

  /** Raises a unit attention for all but the initiator that caused it. */
  public void tellOthers(Initiator cause, Condition attention) {
    initiators.stream().filter(other -> other != cause).forEach(other -> other.raise(attention));
  }

  /**
   * In SBC-4, the initiator that changed the capacity gets no unit attention. Its transport is told
   * all the same, because a guest's kernel does not know what its programs have sent.
   */
  public void announceCapacity(Initiator cause) {
    tellOthers(cause, Condition.CAPACITY_DATA_HAS_CHANGED);
    tellTransportsOfCapacity();
  }

  public void tellTransportsOfCapacity() {
    initiators.forEach(Initiator::tellTransportOfCapacity);
  }

  /**
   * Aborts commands for one initiator. As TAS is zero, any other that loses one gets a unit
   * attention. A format runs on. Needs the exclusive lock.
   */
  public void abortFor(Initiator cause, Predicate<QueuedTask> which) {
    Set<NexusId> senders = tasks.abort(which, Task.Failure.ABORTED);
    initiators.stream()
        .filter(other -> other != cause && senders.contains(other.id()))
        .forEach(other -> other.raise(Condition.COMMANDS_CLEARED_BY_ANOTHER_INITIATOR));
  }

  /**
   * What a power cut and a cold reset do first. The transports hear of it before the abort, or a
   * command could slip in after that. Needs the exclusive lock.
   */
  public void dropEveryCommand() {
    initiators.forEach(Initiator::tellTransportOfPowerCycle);
    tasks.abort(task -> true, Task.Failure.RESET);
  }

  /** Needs the exclusive lock. */
  public void powerOn() {
    dropEveryCommand();
    drive.health().notePowerOn();
    reservations.powerOn();
    buffers.clear();
    power.powerOn();
    scan.powerOn();
    reset(Condition.POWER_ON_OCCURRED);
    microcode.hardReset();
    if (timed != null) {
      timed.powerOn();
    }
    if (awaitsPowerCycle) {
      awaitsPowerCycle = false;
      tellTransportsOfCapacity();
    }
    formats.resumeSanitize();
  }

  /** Once the commands have been aborted. Needs the exclusive lock. */
  public void reset(Condition attention) {
    modes.revertToSaved();
    applyPowerTimers();
    power.setAutomatic(true);
    reservations.dropLegacy(null);
    drive.selfTests().stop(SelfTests.Result.INTERRUPTED);
    initiators.forEach(each -> each.raiseReset(attention));
  }

  /** Puts the timers of the Power Condition mode page into effect, if the drive has it. */
  public void applyPowerTimers() {
    modes.powerTimers().ifPresent(power::setTimers);
  }

  void requirePowerCycle() {
    awaitsPowerCycle = true;
  }

  private Condition hostFailure(Condition condition) {
    drive.health().add(Health.Count.HOST_FAILURES, 1);
    return condition;
  }

  /** Why a command cannot run in the drive's present state; null if it can. */
  public @Nullable Sense obstacleTo(Needs needs, byte[] cdb) {
    if (awaitsPowerCycle && cdb[0] != REQUEST_SENSE) {
      return new Sense(Condition.POWER_CYCLE_REQUIRED);
    }
    if (needs == Needs.NOTHING) {
      return null;
    }
    RunningFormat running = formats.running();
    if (running != null) {
      return SanitizeRules.allowsDuring(running.kind, cdb) ? null : running.sense();
    }
    if (drive.selfTests().isRunningInForeground()) {
      return new Sense(Condition.SELF_TEST_IN_PROGRESS).withProgress(drive.selfTests().progress());
    }
    if (drive.state().erasure() != null && !SanitizeRules.allowsAfterFailure(cdb)) {
      return new Sense(Condition.SANITIZE_COMMAND_FAILED);
    }
    if (needs == Needs.NO_FORMAT_RUNNING) {
      return null;
    }
    if (power.isStopped()) {
      return new Sense(Condition.INITIALIZING_COMMAND_REQUIRED);
    }
    if (spindle.isSpinningUp()) {
      return new Sense(Condition.BECOMING_READY);
    }
    return needs == Needs.SOUND_FORMAT && drive.state().isFormatCorrupt()
        ? new Sense(corruption())
        : null;
  }
}
