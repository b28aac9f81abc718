package dev.platter.scsi.reserve;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.Registrations;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.Reservations;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** PERSISTENT RESERVE OUT, without REGISTER AND MOVE: there is no other port to move to. */
final class PersistentReserveOut implements Command.Handler {
  static final int ACTIONS = 7;
  private static final int REGISTER = 0;
  private static final int RESERVE = 1;
  private static final int RELEASE = 2;
  private static final int CLEAR = 3;
  private static final int REGISTER_IGNORING_KEY = 6;
  private static final int LIST_BYTES = 24;
  private static final int ALL_TG_PT = 0x04;
  private static final int APTPL = 0x01;

  private final LogicalUnit unit;
  private final Reservations state;

  PersistentReserveOut(LogicalUnit unit) {
    this.unit = unit;
    state = unit.reservations();
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    int action = cdb[1];
    int type = Bytes.u8(cdb, 2);
    boolean registers = action == REGISTER || action == REGISTER_IGNORING_KEY;
    if (state.hasLegacyHolder()) {
      return Command.conflict(task);
    }
    if (!registers && action != CLEAR && !List.of(1, 3, 5, 6, 7, 8).contains(type)) {
      throw Sense.badCdb(2, type > 0x0F ? 7 : 3);
    }
    if (Bytes.u32(cdb, 5) != LIST_BYTES) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(5);
    }
    byte[] list = Transfers.data(task, LIST_BYTES);
    Sense.allowOnly(
        list, 20, registers && unit.drive().isReadOnly() ? ALL_TG_PT : ALL_TG_PT | APTPL);
    long own = state.persistent().keys().getOrDefault(initiator.number(), 0L);
    long given = Bytes.field(list, 8, 8);
    if ((action != REGISTER_IGNORING_KEY && own != Bytes.field(list, 0, 8))
        || (own == 0 && !registers)) {
      return Command.conflict(task);
    }
    switch (action) {
      case REGISTER, REGISTER_IGNORING_KEY -> register(initiator, given, (list[20] & APTPL) != 0);
      case RESERVE -> {
        return reserve(initiator, type) ? LIST_BYTES : Command.conflict(task);
      }
      case RELEASE -> release(initiator, type);
      case CLEAR -> change(initiator, Map.of(), 0, 0, Condition.RESERVATIONS_PREEMPTED);
      // This runs alone, so PREEMPT AND ABORT finds no command to abort.
      default -> {
        return preempt(initiator, given, type) ? LIST_BYTES : Command.conflict(task);
      }
    }
    return LIST_BYTES;
  }

  private void register(Initiator initiator, long key, boolean kept) throws DriveException {
    Registrations now = state.persistent();
    Map<Integer, Long> keys = new HashMap<>(now.keys());
    if (key == 0 && keys.remove(initiator.number()) == null) {
      return;
    }
    if (key != 0) {
      keys.put(initiator.number(), key);
    }
    boolean releases =
        key == 0 && (state.isHeldByAll() ? keys.isEmpty() : state.isHeldBy(initiator.number()));
    boolean announce = releases && state.admitsRegistrants();
    state.change(new Registrations(keys, releases ? 0 : now.type(), now.holder(), kept), true);
    if (announce) {
      tell(keys.keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
  }

  private boolean reserve(Initiator initiator, int type) throws DriveException {
    Registrations now = state.persistent();
    if (now.type() != 0) {
      return state.isHeldBy(initiator.number()) && now.type() == type;
    }
    state.change(new Registrations(now.keys(), type, initiator.number(), now.kept()), false);
    return true;
  }

  private void release(Initiator initiator, int type) throws Sense, DriveException {
    Registrations now = state.persistent();
    if (!state.isHeldBy(initiator.number())) {
      return;
    }
    if (type != now.type()) {
      throw new Sense(Condition.INVALID_RELEASE_OF_PERSISTENT_RESERVATION);
    }
    boolean announce = state.admitsRegistrants();
    state.change(new Registrations(now.keys(), 0, 0, now.kept()), false);
    if (announce) {
      tell(now.keys().keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
  }

  private boolean preempt(Initiator initiator, long victim, int type) throws Sense, DriveException {
    Registrations now = state.persistent();
    if (victim == 0 && !state.isHeldByAll()) {
      throw Sense.badParameter(8);
    }
    if (victim != 0 && !now.keys().containsValue(victim)) {
      return false;
    }
    boolean takesOver =
        state.isHeldByAll()
            ? victim == 0
            : now.type() != 0 && now.keys().getOrDefault(now.holder(), 0L) == victim;
    Map<Integer, Long> keys = new HashMap<>(now.keys());
    keys.entrySet()
        .removeIf(
            each ->
                (victim == 0 || each.getValue() == victim)
                    && !(takesOver && each.getKey() == initiator.number()));
    int nextType = takesOver ? type : keys.isEmpty() ? 0 : now.type();
    change(
        initiator,
        keys,
        nextType,
        takesOver ? initiator.number() : now.holder(),
        Condition.REGISTRATIONS_PREEMPTED);
    if (nextType != now.type()) {
      tell(keys.keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
    return true;
  }

  /** Makes a new generation, and tells those who lost their keys. */
  private void change(
      Initiator cause, Map<Integer, Long> keys, int type, int holder, Condition attention)
      throws DriveException {
    Set<Integer> removed = new HashSet<>(state.persistent().keys().keySet());
    removed.removeAll(keys.keySet());
    state.change(new Registrations(keys, type, holder, state.persistent().kept()), true);
    tell(removed, cause, attention);
  }

  private void tell(Set<Integer> numbers, Initiator cause, Condition attention) {
    unit.initiators().stream()
        .filter(other -> other != cause && numbers.contains(other.number()))
        .forEach(other -> other.raise(attention));
  }
}
