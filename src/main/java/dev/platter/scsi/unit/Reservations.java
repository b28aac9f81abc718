package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.Registrations;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command.Trait;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Who may use the drive, and RESERVE and RELEASE. Changes need the exclusive lock. */
public final class Reservations {
  private static final int START_STOP_UNIT = 0x1B;

  private final LogicalUnit unit;
  private final Drive drive;
  private Registrations persistent = Registrations.NONE;
  private int generation;
  private @Nullable Initiator legacyHolder;

  Reservations(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  public void powerOn() {
    persistent = drive.state().registrations();
    generation = 0;
  }

  /** Ends a RESERVE by this initiator, or for null by any. */
  public void dropLegacy(@Nullable Initiator holder) {
    if (holder == null || holder == legacyHolder) {
      legacyHolder = null;
    }
  }

  public boolean bars(Initiator initiator, Command command, byte[] cdb) {
    if ((legacyHolder == null && persistent.type() == 0)
        || command.needs() == Command.Needs.NOTHING
        || command.has(Trait.PASSES_ALL_RESERVATIONS)
        || onlyStartsTheUnit(cdb)) {
      return false;
    }
    if (legacyHolder != null) {
      return legacyHolder != initiator;
    }
    boolean excludesOnlyWriters = List.of(1, 5, 7).contains(persistent.type());
    return !hasAccess(initiator)
        && !command.has(Trait.PASSES_PERSISTENT_RESERVATIONS)
        && !(excludesOnlyWriters && command.has(Trait.ONLY_READS));
  }

  /** Beside a persistent reservation, SPC-5 lets those with access succeed, to no effect. */
  public int reserve(Task task, Initiator initiator) {
    if (!persistent.keys().isEmpty()) {
      return hasAccess(initiator) ? 0 : Command.conflict(task);
    }
    if (legacyHolder != null && legacyHolder != initiator) {
      return Command.conflict(task);
    }
    legacyHolder = initiator;
    return 0;
  }

  public int release(Task task, Initiator initiator) {
    if (!persistent.keys().isEmpty() && !hasAccess(initiator)) {
      return Command.conflict(task);
    }
    dropLegacy(initiator);
    return 0;
  }

  public boolean hasLegacyHolder() {
    return legacyHolder != null;
  }

  public Registrations persistent() {
    return persistent;
  }

  public int generation() {
    return generation;
  }

  /** Types 5 to 8 let every registrant in. */
  public boolean admitsRegistrants() {
    return persistent.type() >= 5;
  }

  /** Under types 7 and 8, every registrant is a holder. */
  public boolean isHeldByAll() {
    return persistent.type() >= 7;
  }

  public boolean isHeldBy(int initiator) {
    return isHeldByAll()
        ? persistent.keys().containsKey(initiator)
        : persistent.type() != 0 && persistent.holder() == initiator;
  }

  public void change(
      Map<Integer, Long> keys, int type, int holder, boolean kept, boolean newGeneration)
      throws Sense, DriveException {
    if (keys.size() > Registrations.MAX_KEYS) {
      throw new Sense(Condition.INSUFFICIENT_REGISTRATION_RESOURCES);
    }
    Map<Integer, String> names =
        keys.keySet().stream()
            .filter(number -> number >= Initiators.FIRST_REMOTE)
            .collect(
                Collectors.toMap(
                    number -> number, number -> unit.initiators().idOf(number).toString()));
    Registrations next = new Registrations(keys, type, holder, kept, names);
    if (!drive.isReadOnly()) {
      drive.save(state -> state.registrations = next.kept() ? next : Registrations.NONE);
    }
    persistent = next;
    generation += newGeneration ? 1 : 0;
  }

  /** START STOP UNIT with START, and with no POWER CONDITION (SBC-4, table 13). */
  private static boolean onlyStartsTheUnit(byte[] cdb) {
    return cdb[0] == START_STOP_UNIT && (cdb[4] & 0xF1) == 0x01;
  }

  private boolean hasAccess(Initiator initiator) {
    return isHeldBy(initiator.number())
        || (admitsRegistrants() && persistent.keys().containsKey(initiator.number()));
  }
}
