package dev.platter.scsi;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Rule;
import org.jspecify.annotations.Nullable;

/** A SCSI target with one drive as LUN 0: takes each command through its gates to its handler. */
public final class Target {

  private static final int GOOD = 0x00;
  private static final int CHECK_CONDITION = 0x02;
  private static final byte[] NO_SENSE = {};

  private final LogicalUnit unit;
  private final CommandTable table;
  private final TaskManager tasks;

  public Target(Drive drive) {
    unit = new LogicalUnit(drive);
    table = new CommandTable(unit);
    tasks = new TaskManager(unit);
  }

  /** Adds an initiator, which finds a drive that has just been powered on. */
  public Nexus connect() {
    Initiator initiator = unit.addInitiator();
    return new Nexus() {
      @Override
      public void submit(Task task) {
        execute(task, initiator);
      }

      @Override
      public Response manage(Function function, int lun, long tag) {
        return tasks.manage(initiator, function, lun, tag);
      }

      @Override
      public void onCapacityChange(Runnable listener) {
        initiator.capacityListeners.add(listener);
      }
    };
  }

  static void succeed(Task task, int transferred) {
    task.complete(GOOD, NO_SENSE, transferred);
  }

  static void refuse(Task task, Sense sense, boolean descriptorFormat) {
    task.complete(CHECK_CONDITION, sense.encode(descriptorFormat), sense.transferred());
  }

  private void execute(Task task, Initiator initiator) {
    byte[] cdb = task.cdb();
    Command command = table.find(Bytes.u8(cdb, 0), Command.serviceActionIn(cdb));
    long stamp =
        command != null && command.runsAlone ? unit.lock.writeLock() : unit.lock.readLock();
    try {
      int transferred = admit(task, command, initiator).handler.execute(task, initiator);
      if (transferred != Command.HELD) {
        succeed(task, transferred);
      }
    } catch (Sense sense) {
      Rule rule = sense.rule();
      if (rule != null) {
        unit.complaints.refusal(Bytes.u8(cdb, 0), rule);
      }
      refuse(task, sense, usesDescriptors(task, sense));
    } catch (DriveException e) {
      refuse(task, unit.senseFor(e), unit.modes().descriptorSense());
    } catch (Transfers.Overrun e) {
      task.fail(Task.Failure.OVERRUN);
    } finally {
      unit.lock.unlock(stamp);
    }
  }

  /** Applies the refusals that all commands share, in their order of precedence. */
  private Command admit(Task task, @Nullable Command command, Initiator initiator) throws Sense {
    if (command == null || command.needs != Command.Needs.NOTHING) {
      if (task.lun() != 0) {
        throw new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
      }
      raise(initiator.takeNews());
    }
    if (command == null) {
      throw unknown(Bytes.u8(task.cdb(), 0));
    }
    command.refuseUnusedBits(task.cdb());
    raise(unit.obstacleTo(command.needs));
    if (command.writesMedium && unit.drive().isReadOnly()) {
      throw new Sense(Condition.WRITE_PROTECTED);
    }
    if (command.writesMedium && unit.modes().softwareWriteProtect()) {
      throw new Sense(Condition.SOFTWARE_WRITE_PROTECTED);
    }
    return command;
  }

  private boolean usesDescriptors(Task task, Sense sense) {
    return task.lun() == 0 && unit.modes().descriptorSense() && !sense.isAlwaysFixed();
  }

  private static void raise(@Nullable Sense sense) throws Sense {
    if (sense != null) {
      throw sense;
    }
  }

  private Sense unknown(int opcode) {
    if (table.hasServiceActions(opcode)) {
      return opcode == Command.VARIABLE_LENGTH ? Sense.badCdb(8) : Sense.badCdb(1, 4);
    }
    Sense sense = new Sense(Condition.INVALID_COMMAND_OPERATION_CODE).inCdb(0);
    return table.isWithheld(opcode) ? sense.because(Rule.COMMANDS) : sense;
  }
}
