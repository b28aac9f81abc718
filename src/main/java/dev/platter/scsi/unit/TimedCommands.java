package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.surface.Surface;
import dev.platter.drive.timing.Access;
import dev.platter.drive.timing.Mechanism;
import dev.platter.runtime.DaemonThreads;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.page.ModeSettings;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.Wait;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Holds back the status of commands until the mechanism would have finished them. They run at once,
 * in the order of their arrival, so a queue that is served by position cannot change any data.
 */
public final class TimedCommands {
  /** Recovered errors, medium errors and miscompares. Any other refusal has not moved the heads. */
  private static final Set<Integer> KEYS_OF_THE_MEDIUM = Set.of(0x1, 0x3, 0xE);

  private final Drive drive;
  private final ModeSettings modes;
  private final Ticker ticker;
  private final Queue<Runnable> due = new ConcurrentLinkedQueue<>();
  private final Executor thread = DaemonThreads.pool("mechanism", 1);
  private volatile Mechanism mechanism;
  private long poweredOn;
  private boolean running;
  private @Nullable Thread sleeper;

  TimedCommands(Drive drive, ModeSettings modes) {
    this.drive = drive;
    this.modes = modes;
    ticker = drive.ticker();
    mechanism = drive.newMechanism();
    poweredOn = ticker.nanos();
  }

  /** Call it before a command of the task set runs, under the unit's lock. */
  public Task wrap(Task task, Command command) {
    Access access = drive.state().isFormatCorrupt() ? null : accessOf(task.cdb(), command);
    if (access == null) {
      return task;
    }
    long arrived = ticker.nanos();
    Mechanism.Plan plan = mechanism.plan(access);
    return new ForwardingTask(task) {
      @Override
      public void complete(int status, byte[] sense, int transferred) {
        if (status == Status.GOOD
            || status == Status.CONDITION_MET
            || KEYS_OF_THE_MEDIUM.contains(Sense.tripleIn(sense) >> 16)) {
          QueuedTask queued = QueuedTask.of(task);
          queued.await(Wait.MECHANISM, this);
          hold(
              plan,
              arrived,
              () -> {
                if (!queued.isOver()) {
                  task.complete(status, sense, transferred);
                }
              });
        } else {
          task.complete(status, sense, transferred);
        }
      }

      @Override
      public void fail(Failure failure) {
        free(plan);
        super.fail(failure);
      }
    };
  }

  /** After all commands have been aborted. */
  synchronized void powerOn() {
    mechanism = drive.newMechanism();
    poweredOn = ticker.nanos();
  }

  /** Null for a command that leaves the heads alone, or is going to be refused. */
  private @Nullable Access accessOf(byte[] cdb, Command command) {
    int opcode = command.opcode();
    if (opcode == 0x35 || opcode == 0x91) {
      return new Access(Access.Kind.FLUSH, 0, 0, false, false, 0, 0);
    }
    CdbLayout layout = CdbLayout.of(cdb);
    boolean seeks = opcode == 0x01 || opcode == 0x0B || opcode == 0x2B;
    boolean writesSame = command.name().startsWith("WRITE SAME");
    long capacity = drive.capacity().blocks();
    long lba = layout.lba(cdb);
    long blocks =
        seeks ? 1 : writesSame && layout.count(cdb) == 0 ? capacity - lba : layout.count(cdb);
    boolean forced = layout.forcesUnitAccess(cdb);
    // In WRITE SAME, that bit is UNMAP.
    if ((!seeks && !command.has(Command.Trait.HAS_RANGE))
        || lba < 0
        || blocks <= 0
        || blocks > capacity - lba
        || (writesSame && forced)) {
      return null;
    }
    if (seeks || command.writesMedium) {
      Access.Kind kind =
          seeks
              ? Access.Kind.SEEK
              : command.name().startsWith("WRITE AND VERIFY")
                  ? Access.Kind.WRITE_AND_VERIFY
                  : Access.Kind.WRITE;
      return new Access(
          kind,
          lba,
          blocks,
          kind == Access.Kind.WRITE && !forced && modes.writeCacheEnabled(),
          false,
          0,
          0);
    }
    int revolutions =
        modes.recoveryRevolutions(
            command.readsBlocks ? Surface.Purpose.READ : Surface.Purpose.VERIFY);
    boolean cached = !forced && !modes.readCacheDisabled();
    return new Access(
        Access.Kind.READ,
        lba,
        blocks,
        cached && command.readsBlocks,
        cached && !modes.readAheadDisabled(),
        Math.min(revolutions, ModeSettings.RECOVERY_REVOLUTIONS),
        revolutions);
  }

  private synchronized void hold(Mechanism.Plan plan, long arrived, Runnable ending) {
    mechanism.start(plan, arrived - poweredOn, ticker.nanos() - poweredOn, () -> due.add(ending));
    wake();
  }

  private synchronized void free(Mechanism.Plan plan) {
    mechanism.abandon(plan, ticker.nanos() - poweredOn);
    wake();
  }

  private void wake() {
    if (!running) {
      running = true;
      thread.execute(this::run);
    } else if (sleeper != null) {
      sleeper.interrupt();
    }
  }

  private void run() {
    while (true) {
      long next;
      synchronized (this) {
        sleeper = null;
        Thread.interrupted();
        next = mechanism.advance(ticker.nanos() - poweredOn);
        if (due.isEmpty()) {
          running = next != Long.MAX_VALUE;
          if (!running) {
            return;
          }
          next += poweredOn;
          sleeper = Thread.currentThread();
        }
      }
      if (sleeper == null) {
        // Outside the monitor, as a rule that sees the end may need the unit's lock.
        for (Runnable ending = due.poll(); ending != null; ending = due.poll()) {
          ending.run();
        }
        continue;
      }
      try {
        ticker.sleepUntil(next);
      } catch (InterruptedException newCommand) {
        // It may be due earlier.
      }
    }
  }
}
