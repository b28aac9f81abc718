package dev.platter.scsi.dispatch;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.runtime.Counter;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.block.BlockFamily;
import dev.platter.scsi.copy.CopyDevice;
import dev.platter.scsi.copy.CopyFamily;
import dev.platter.scsi.dispatch.DeviceServer.Origin;
import dev.platter.scsi.format.FormatFamily;
import dev.platter.scsi.health.HealthFamily;
import dev.platter.scsi.mode.ModeFamily;
import dev.platter.scsi.primary.PrimaryFamily;
import dev.platter.scsi.reserve.ReserveFamily;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.Footprints;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.TargetPorts;
import dev.platter.scsi.unit.TimedCommands;
import dev.platter.scsi.zone.ZoneFamily;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A SCSI target with one drive as LUN 0. It gives each command its place in the task set and its
 * turn at the unit's lock, and then to the device server.
 */
public final class Target implements CopyDevice {

  private final LogicalUnit unit;
  private final CommandTable table;
  private final TaskManager manager;
  private final DeviceServer server;
  private final TranslationLayer translation;
  private final ColdReadFetcher fetcher;
  private final Counter commands = new Counter();

  public Target(Drive drive) {
    this(drive, unit -> TranslationLayer.NONE);
  }

  public Target(Drive drive, Function<LogicalUnit, TranslationLayer> translationFor) {
    this(drive, translationFor, TargetPorts.local(), List::of);
  }

  /**
   * Powers the drive on, which takes up a sanitize operation that was cut short.
   *
   * @param neighbours the drives that EXTENDED COPY can reach; it must not wait
   */
  public Target(
      Drive drive,
      Function<LogicalUnit, TranslationLayer> translationFor,
      TargetPorts ports,
      Supplier<List<Target>> neighbours) {
    unit = new LogicalUnit(drive, ports);
    translation = translationFor.apply(unit);
    table = new CommandTable(drive.model());
    PrimaryFamily.addTo(table, unit, translation.vpdPages());
    ModeFamily.addTo(table, unit);
    HealthFamily.addTo(table, unit);
    ReserveFamily.addTo(table, unit);
    BlockFamily.addTo(table, unit);
    FormatFamily.addTo(table, unit);
    ZoneFamily.addTo(table, unit);
    CopyFamily.addTo(table, this, neighbours);
    translation.addCommands(table);
    fetcher = new ColdReadFetcher(drive);
    manager = new TaskManager(unit, translation);
    server = new DeviceServer(unit, table, translation, fetcher);
    unit.exclusively(this::powerOn);
  }

  /** Adds an initiator, which finds a drive that has just been powered on. */
  public Nexus connect() {
    return nexusOf(unit.initiators().connectLocal());
  }

  /** Adds an initiator at a portal, or takes back one that has gone. */
  public Nexus connect(NexusId id) {
    unit.lock().lockShared();
    try {
      return nexusOf(unit.initiators().connect(id));
    } finally {
      unit.lock().unlockShared();
    }
  }

  @Override
  public void executeForCopy(Task task, NexusId sender) {
    server.perform(task, table.find(task.cdb()), unit.initiators().named(sender), Origin.COPY);
  }

  private Nexus nexusOf(Initiator initiator) {
    return new Nexus() {
      @Override
      public Task enter(Task task) {
        return Target.this.enter(task, table.find(task.cdb()), initiator);
      }

      @Override
      public void submit(Task task) {
        commands.add(1);
        execute(task, initiator, Origin.INITIATOR);
      }

      @Override
      public void submitAll(Task[] group, int from, int to) {
        commands.add(to - from);
        for (int next = from; next < to; ) {
          next = executeSome(group, next, to, initiator);
        }
      }

      @Override
      public Response manage(Nexus.Function function, int lun, long tag) {
        return manager.receive(initiator, function, lun, tag).get();
      }

      @Override
      public void schedule(
          Nexus.Function function, int lun, long tag, Consumer<Supplier<Response>> whenDue) {
        whenDue.accept(manager.receive(initiator, function, lun, tag));
      }

      @Override
      public void abortOrphans() {
        manager.abortOrphans();
      }

      @Override
      public void onCapacityChange(Runnable listener) {
        initiator.onCapacityChange(listener);
      }

      @Override
      public void onPowerCycle(Runnable listener) {
        initiator.onPowerCycle(listener);
      }

      @Override
      public void close() {
        manager.lose(initiator);
      }
    };
  }

  @Override
  public LogicalUnit unit() {
    return unit;
  }

  public CommandTable table() {
    return table;
  }

  public long commandsReceived() {
    return commands.sum();
  }

  /**
   * Cuts the power and restores it. Each block in the volatile cache is lost with this probability;
   * returns how many were.
   */
  public int cutPower(double probability, long seed) throws DriveException {
    unit.formats().stopAndLock(/* anyJob= */ true);
    try {
      if (unit.isUnplugged()) {
        return 0;
      }
      // A drive that has gone into standby has emptied its cache.
      unit.power().catchUp();
      return unit.drive().losePower(probability, seed);
    } finally {
      try {
        if (!unit.isUnplugged()) {
          powerOn();
        }
      } finally {
        unit.lock().unlock();
      }
    }
  }

  /** Ends all work on the drive, so that it can be closed. Later commands find no target. */
  public void unplug() {
    unit.formats().stopAndLock(/* anyJob= */ true);
    unit.unplug();
    unit.lock().unlock();
    fetcher.drain();
  }

  private void powerOn() {
    unit.powerOn();
    translation.powerOn();
  }

  /**
   * Executes tasks under one turn at the lock, until one needs it alone or another thread waits for
   * it. Returns the index of the next.
   */
  private int executeSome(Task[] group, int from, int to, Initiator initiator) {
    Command command = table.find(group[from].cdb());
    boolean alone = lockFor(command);
    try {
      // The end of a format, and of the drive, unmaps files, so even a hint needs the lock.
      if (to - from > 1 && !unit.isUnplugged() && unit.formats().running() == null) {
        unit.drive()
            .surface()
            .anticipate(group, from, to, task -> CdbLayout.of(task.cdb()).lba(task.cdb()));
      }
      for (int next = from; ; ) {
        try {
          begin(group[next], command, initiator);
        } catch (RuntimeException | Error e) {
          group[next].abandon(e);
        }
        if (++next == to || alone || unit.lock().isAwaited()) {
          return next;
        }
        command = table.find(group[next].cdb());
        if (command != null && command.runsAlone) {
          return next;
        }
      }
    } finally {
      unlock(alone);
    }
  }

  private void execute(Task task, Initiator initiator, Origin origin) {
    Command command = table.find(task.cdb());
    boolean alone = lockFor(command);
    try {
      if (origin == Origin.INITIATOR) {
        begin(task, command, initiator);
      } else if (!QueuedTask.of(task).isOver()) {
        server.perform(task, command, initiator, origin);
      }
    } finally {
      unlock(alone);
    }
  }

  /** Returns whether it has taken the lock alone. */
  private boolean lockFor(@Nullable Command command) {
    boolean alone = command != null && command.runsAlone;
    if (alone) {
      unit.lock().lock();
    } else {
      unit.lock().lockShared();
    }
    return alone;
  }

  private void unlock(boolean alone) {
    fetcher.start();
    if (alone) {
      unit.lock().unlock();
    } else {
      unit.lock().unlockShared();
    }
  }

  /** Returns the task itself if it is in the task set already, or is for another LUN. */
  private Task enter(Task task, @Nullable Command command, Initiator initiator) {
    if (task.lun() != 0 || task.layer(QueuedTask.class) != null) {
      return task;
    }
    QueuedTask queued =
        unit.tasks()
            .enter(
                task,
                initiator.id(),
                Footprints.of(task.cdb(), command, unit.drive()),
                unit.modes().restrictsReordering());
    if (!queued.isOver() && queued.attribute() == Task.Attribute.INVALID) {
      unit.refuse(queued, new Sense(Condition.INVALID_MESSAGE_ERROR));
    }
    return queued;
  }

  private void begin(Task task, @Nullable Command command, Initiator initiator) {
    // These can wait only for the host, and enter the task set if they have to.
    boolean mayEndAtOnce =
        command != null
            && !command.runsAlone
            && unit.timed() == null
            && unit.tasks().isOpen()
            && task.attribute() == Task.Attribute.SIMPLE
            && task.layer(QueuedTask.class) == null;
    if (mayEndAtOnce || task.lun() != 0) {
      perform(task, command, initiator);
    } else {
      beginInTurn(enter(task, command, initiator), command, initiator);
    }
  }

  private void beginInTurn(Task task, @Nullable Command command, Initiator initiator) {
    QueuedTask queued = QueuedTask.of(task);
    if (!queued.takeTurn(() -> execute(task, initiator, Origin.INITIATOR))) {
      return;
    }
    TimedCommands timed = unit.timed();
    queued.run(
        () ->
            perform(
                timed != null && command != null && !unit.isUnplugged()
                    ? timed.wrap(task, command)
                    : task,
                command,
                initiator));
  }

  private void perform(Task task, @Nullable Command command, Initiator initiator) {
    if (!server.perform(task, command, initiator, Origin.INITIATOR)) {
      Task queued = enter(task, command, initiator);
      if (!QueuedTask.of(queued).isOver()) {
        fetcher.fetch(queued, () -> execute(queued, initiator, Origin.FETCH));
      }
    }
  }
}
