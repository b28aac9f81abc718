package dev.platter.scsi;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The status codes of SAM-5. */
public final class Status {
  public static final int GOOD = 0x00;
  public static final int CHECK_CONDITION = 0x02;
  public static final int CONDITION_MET = 0x04;
  public static final int BUSY = 0x08;
  public static final int RESERVATION_CONFLICT = 0x18;
  public static final int TASK_SET_FULL = 0x28;
  public static final int ACA_ACTIVE = 0x30;
  public static final int TASK_ABORTED = 0x40;

  /** By the name that users type and read. */
  public static final Map<String, Integer> NAMES =
      Map.of(
          "good", GOOD,
          "check-condition", CHECK_CONDITION,
          "condition-met", CONDITION_MET,
          "busy", BUSY,
          "reservation-conflict", RESERVATION_CONFLICT,
          "task-set-full", TASK_SET_FULL,
          "aca-active", ACA_ACTIVE,
          "task-aborted", TASK_ABORTED);

  private static final byte[] NO_SENSE = {};

  private Status() {}

  /** Null for a number that is no status. */
  public static @Nullable String nameOf(int status) {
    return NAMES.entrySet().stream()
        .filter(name -> name.getValue() == status)
        .map(Map.Entry::getKey)
        .findAny()
        .orElse(null);
  }

  /** Ends a task without sense data. */
  public static void end(Task task, int status, int transferred) {
    task.complete(status, NO_SENSE, transferred);
  }
}
