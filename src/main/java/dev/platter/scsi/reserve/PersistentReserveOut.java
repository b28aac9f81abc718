package dev.platter.scsi.reserve;

import dev.platter.drive.DriveException;
import dev.platter.drive.state.Registrations;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.Reservations;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** PERSISTENT RESERVE OUT. */
final class PersistentReserveOut implements Command.Handler {
  /** The last of its service actions, which not every model has. */
  static final int REGISTER_AND_MOVE = 7;

  private static final int REGISTER = 0;
  private static final int RESERVE = 1;
  private static final int RELEASE = 2;
  private static final int CLEAR = 3;
  private static final int PREEMPT_AND_ABORT = 5;
  private static final int REGISTER_IGNORING_KEY = 6;

  private static final int LIST_BYTES = 24;
  private static final int SPEC_I_PT = 0x08;
  private static final int ALL_TG_PT = 0x04;
  private static final int UNREG = 0x02;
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
    if (action == REGISTER_AND_MOVE) {
      return move(task, initiator);
    }
    byte[] list = basicList(task);
    Sense.allowOnly(
        list, 20, registers && unit.drive().isReadOnly() ? ALL_TG_PT : ALL_TG_PT | APTPL);
    long own = state.persistent().keys().getOrDefault(initiator.number(), 0L);
    long given = Bytes.field(list, 8, 8);
    if ((action != REGISTER_IGNORING_KEY && own != Bytes.field(list, 0, 8))
        || (own == 0 && !registers)) {
      return Command.conflict(task);
    }
    switch (action) {
      case REGISTER, REGISTER_IGNORING_KEY -> {
        List<Integer> numbers = nexusesOf(initiator, (list[20] & ALL_TG_PT) != 0);
        if (action == REGISTER && anyHasAnotherKey(numbers, own)) {
          return Command.conflict(task);
        }
        register(initiator, numbers, given, (list[20] & APTPL) != 0);
      }
      case RESERVE -> {
        return reserve(initiator, type) ? LIST_BYTES : Command.conflict(task);
      }
      case RELEASE -> release(initiator, type);
      case CLEAR -> change(initiator, Map.of(), 0, 0, Condition.RESERVATIONS_PREEMPTED);

      default -> {
        return preempt(task, initiator, given, type, action == PREEMPT_AND_ABORT)
            ? LIST_BYTES
            : Command.conflict(task);
      }
    }
    return LIST_BYTES;
  }

  /** SPC-4, 6.16.1: a list with SPEC_I_PT is longer, and is refused for that bit instead. */
  private static byte[] basicList(Task task) throws Sense {
    long length = Bytes.u32(task.cdb(), 5);
    if (length == LIST_BYTES) {
      return Transfers.data(task, LIST_BYTES);
    }
    throw length > LIST_BYTES && (Transfers.parameters(task, LIST_BYTES)[20] & SPEC_I_PT) != 0
        ? Sense.badParameter(20, 3)
        : new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(5);
  }

  /** Checks the byte of SCOPE and TYPE for a new reservation. */
  private static void requireType(int type) throws Sense {
    requireUnitScope(type);
    if (!List.of(1, 3, 5, 6, 7, 8).contains(type)) {
      throw Sense.badCdb(2, 3);
    }
  }

  private static void requireUnitScope(int type) throws Sense {
    if (type > 0x0F) {
      throw Sense.badCdb(2, 7);
    }
  }

  /** An initiator's own number, or those of its nexuses at all the ports that it can reach. */
  private List<Integer> nexusesOf(Initiator initiator, boolean allPorts) {
    return !allPorts || initiator.id().isLocal()
        ? List.of(initiator.number())
        : IntStream.rangeClosed(1, unit.ports().portals())
            .mapToObj(portal -> new NexusId(initiator.id().initiator(), portal))
            .map(id -> unit.initiators().named(id).number())
            .toList();
  }

  /** ALL_TG_PT acts as if the command had come through each port (SPC-4, 6.16.3). */
  private boolean anyHasAnotherKey(List<Integer> numbers, long key) {
    Map<Integer, Long> keys = state.persistent().keys();
    return numbers.stream().anyMatch(number -> keys.getOrDefault(number, key) != key);
  }

  private void register(Initiator initiator, List<Integer> numbers, long key, boolean kept)
      throws Sense, DriveException {
    Registrations now = state.persistent();
    Map<Integer, Long> keys = new HashMap<>(now.keys());
    if (key == 0 && numbers.stream().noneMatch(keys::containsKey)) {
      return;
    }
    numbers.forEach(number -> keys.compute(number, (unused, old) -> key == 0 ? null : key));
    boolean releases =
        key == 0
            && (state.isHeldByAll() ? keys.isEmpty() : numbers.stream().anyMatch(state::isHeldBy));
    boolean announce = releases && state.admitsRegistrants();
    state.change(keys, releases ? 0 : now.type(), now.holder(), kept, /* newGeneration= */ true);
    if (announce) {
      tell(keys.keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
  }

  /** SPC-4, 5.13.8. */
  private int move(Task task, Initiator initiator) throws Sense, DriveException {
    long length = Bytes.u32(task.cdb(), 5);
    if (length < LIST_BYTES + TransportIds.MIN_BYTES
        || length > LIST_BYTES + TransportIds.MAX_BYTES) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(5);
    }
    byte[] list = Transfers.data(task, (int) length);
    Registrations now = state.persistent();
    if (!Objects.equals(now.keys().get(initiator.number()), Bytes.field(list, 0, 8))) {
      return Command.conflict(task);
    }
    if (now.type() == 0) {
      throw Sense.badCdb(1, 4);
    }
    if (state.isHeldByAll() || !state.isHeldBy(initiator.number())) {
      return Command.conflict(task);
    }
    long key = Bytes.field(list, 8, 8);
    if (key == 0) {
      throw Sense.badParameter(8);
    }
    Sense.allowOnly(list, 17, unit.drive().isReadOnly() ? UNREG : UNREG | APTPL);
    if (Bytes.u32(list, 20) != length - LIST_BYTES || length % 4 != 0) {
      throw Sense.badParameter(20);
    }
    int port = Bytes.u16(list, 18);
    if (port < 1 || port > unit.ports().count()) {
      throw Sense.badParameter(18);
    }
    Initiator heir =
        TransportIds.find(unit, Arrays.copyOfRange(list, LIST_BYTES, list.length), port);
    if (heir == null || heir.id().initiator().equals(initiator.id().initiator())) {
      throw Sense.badParameter(LIST_BYTES);
    }
    Map<Integer, Long> keys = new HashMap<>(now.keys());
    keys.put(heir.number(), key);
    if ((list[17] & UNREG) != 0) {
      keys.remove(initiator.number());
    }
    state.change(
        keys, now.type(), heir.number(), (list[17] & APTPL) != 0, /* newGeneration= */ true);
    return list.length;
  }

  private boolean reserve(Initiator initiator, int type) throws Sense, DriveException {
    requireType(type);
    Registrations now = state.persistent();
    if (now.type() != 0) {
      return state.isHeldBy(initiator.number()) && now.type() == type;
    }
    state.change(now.keys(), type, initiator.number(), now.kept(), /* newGeneration= */ false);
    return true;
  }

  private void release(Initiator initiator, int type) throws Sense, DriveException {
    requireUnitScope(type);
    Registrations now = state.persistent();
    if (!state.isHeldBy(initiator.number())) {
      return;
    }
    if (type != now.type()) {
      throw new Sense(Condition.INVALID_RELEASE_OF_PERSISTENT_RESERVATION);
    }
    boolean announce = state.admitsRegistrants();
    state.change(now.keys(), 0, 0, now.kept(), /* newGeneration= */ false);
    if (announce) {
      tell(now.keys().keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
  }

  private boolean preempt(Task task, Initiator initiator, long victim, int type, boolean aborts)
      throws Sense, DriveException {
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
    // SPC-4, 5.13.11.2.5: to remove registrations takes no SCOPE or TYPE.
    if (takesOver) {
      requireType(type);
    }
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
    if (aborts) {
      Set<NexusId> preempted =
          now.keys().keySet().stream()
              .filter(number -> victim == 0 || now.keys().getOrDefault(number, 0L) == victim)
              .map(unit.initiators()::idOf)
              .collect(Collectors.toSet());
      // SPC-4, 5.13.11.2.6: the sender's other commands too, if it has that key.
      unit.abortFor(
          initiator,
          other -> preempted.contains(other.sender()) && !other.equals(QueuedTask.of(task)));
    }
    if (nextType != now.type()) {
      tell(keys.keySet(), initiator, Condition.RESERVATIONS_RELEASED);
    }
    return true;
  }

  /** Makes a new generation, and tells those who lost their keys. */
  private void change(
      Initiator cause, Map<Integer, Long> keys, int type, int holder, Condition attention)
      throws Sense, DriveException {
    Set<Integer> removed = new HashSet<>(state.persistent().keys().keySet());
    removed.removeAll(keys.keySet());
    state.change(keys, type, holder, state.persistent().kept(), /* newGeneration= */ true);
    tell(removed, cause, attention);
  }

  private void tell(Set<Integer> numbers, Initiator cause, Condition attention) {
    unit.initiators().list().stream()
        .filter(other -> other != cause && numbers.contains(other.number()))
        .forEach(other -> other.raise(attention));
  }
}
