package dev.platter.scsi.dispatch;

import dev.platter.drive.DriveException;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import org.jspecify.annotations.Nullable;

/** Checks a command whose turn has come, and runs its handler. The caller holds the unit's lock. */
final class DeviceServer {
  /** Where a command comes from: its initiator, its wait for cold blocks, or a copy manager. */
  enum Origin {
    INITIATOR,
    FETCH,
    COPY
  }

  private final LogicalUnit unit;
  private final CommandTable table;
  private final TranslationLayer translation;
  private final ColdReadFetcher fetcher;

  DeviceServer(
      LogicalUnit unit, CommandTable table, TranslationLayer translation, ColdReadFetcher fetcher) {
    this.unit = unit;
    this.table = table;
    this.translation = translation;
    this.fetcher = fetcher;
  }

  /** Returns false for an initiator's read whose blocks have to be fetched first. */
  boolean perform(Task task, @Nullable Command command, Initiator initiator, Origin origin) {
    byte[] cdb = task.cdb();
    try {
      if (unit.isUnplugged()) {
        task.fail(Task.Failure.BAD_TARGET);
      } else {
        return run(
            task,
            origin == Origin.COPY && command != null ? command : admit(task, command, initiator),
            initiator,
            origin);
      }
    } catch (Sense sense) {
      String key = sense.modelKey();
      if (key != null) {
        unit.log().refusal(Bytes.u8(cdb, 0), key);
      }
      if (sense.unreadableBlock() >= 0) {
        translation.noteUnreadable(cdb, sense.unreadableBlock());
      }
      unit.refuse(task, sense);
    } catch (DriveException e) {
      unit.refuse(task, unit.senseFor(e));
    } catch (Transfers.Overrun e) {
      task.fail(Task.Failure.OVERRUN);
    } catch (DataBuffer.UnreachableException e) {
      task.fail(Task.Failure.FAILURE);
    }
    return true;
  }

  private boolean run(Task task, Command command, Initiator initiator, Origin origin)
      throws Sense, DriveException {
    // SPC-4, 5.13.1: a command that has passed this check does not conflict later.
    if (origin != Origin.FETCH && unit.reservations().bars(initiator, command, task.cdb())) {
      Status.end(task, Status.RESERVATION_CONFLICT, 0);
      return true;
    }
    raise(task.lun() == 0 ? unit.obstacleTo(command.needs, task.cdb()) : null);
    translation.admit(command, task.cdb());
    if (command.writesMedium) {
      unit.requireWritable();
    }
    if (command.wakes) {
      unit.power().wake();
    }
    if (origin == Origin.INITIATOR && command.readsBlocks && fetcher.isCold(task.cdb())) {
      return false;
    }
    int transferred;
    try {
      transferred = command.handler.execute(task, initiator);
    } catch (Transfers.Overrun overrun) {
      transferred = ShortWrite.execute(task, initiator, command, overrun);
    }
    if (transferred != Command.HELD) {
      if (command.needs == Command.Needs.SOUND_FORMAT) {
        raise(unit.exceptions().takeForResult(transferred));
      }
      Status.end(task, Status.GOOD, transferred);
    }
    return true;
  }

  /** Applies the refusals that come before all others, in their order of precedence. */
  private Command admit(Task task, @Nullable Command command, Initiator initiator) throws Sense {
    if (command == null || command.needs != Command.Needs.NOTHING) {
      if (task.lun() != 0) {
        throw new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
      }
      raise(unit.takePendingSense(initiator));
    }
    if (command == null) {
      throw unknown(Bytes.u8(task.cdb(), 0));
    }
    raise(unit.ports().obstacleTo(task.cdb(), initiator));
    command.usage.check(task.cdb());
    return command;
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
    return table.isWithheld(opcode) ? sense.because("commands") : sense;
  }
}
