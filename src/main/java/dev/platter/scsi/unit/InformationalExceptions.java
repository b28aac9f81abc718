package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.health.Health;
import dev.platter.drive.surface.Surface;
import dev.platter.scsi.Sense;
import dev.platter.scsi.page.ModeSettings;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Reports a predicted failure by the method that mode page 1Ch asks for. */
public final class InformationalExceptions {
  private static final int FAILURE_PREDICTED = 0x5D00;
  private static final int GENERAL_DRIVE_FAILURE = 0x5D10;
  private static final int TOO_MANY_REASSIGNMENTS = 0x5D14;
  private static final int FALSE_PREDICTION = 0x5DFF;
  private static final int TEMPERATURE_EXCEEDED = 0x0B01;
  private static final int ELEMENT_STATUS_CHANGE = 0x0B14;
  private static final int UNIT_ATTENTION = 2;
  private static final int RECOVERED_ERROR_IF_PER = 3;
  private static final int RECOVERED_ERROR = 4;
  private static final int NO_SENSE = 5;
  private static final int ON_REQUEST = 6;

  private final Drive drive;
  private final ModeSettings modes;
  private final AtomicInteger reported = new AtomicInteger();

  public InformationalExceptions(Drive drive, ModeSettings modes) {
    this.drive = drive;
    this.modes = modes;
  }

  /** The additional sense code and qualifier; zero while all is well. */
  public int current() {
    if (modes.testsExceptions()) {
      return FALSE_PREDICTION;
    }
    if (drive.model().ata().present()) {
      // The translation layer learns no more than the verdict of SMART RETURN STATUS.
      return drive.state().ata().smartEnabled()
              && drive.health().prediction() != Health.Prediction.NONE
          ? GENERAL_DRIVE_FAILURE
          : 0;
    }
    return switch (drive.health().prediction()) {
      case NONE -> isTooHot() ? TEMPERATURE_EXCEEDED : hasBadElement() ? ELEMENT_STATUS_CHANGE : 0;
      case WORN -> drive.model().wear().predictedFailure();
      case INJECTED -> FAILURE_PREDICTED;
      case FEW_SPARES -> TOO_MANY_REASSIGNMENTS;
    };
  }

  public @Nullable Sense onRequest() {
    return modes.exceptionMethod() == ON_REQUEST && current() != 0 ? new Sense(current()) : null;
  }

  /** Under MRIE 2, a new exception becomes a unit attention for every initiator. */
  public void raiseAttention(List<Initiator> initiators) {
    int code = modes.exceptionMethod() == UNIT_ATTENTION ? takeCode() : 0;
    if (code != 0) {
      initiators.forEach(initiator -> initiator.raise(0x060000 | code));
    }
  }

  /** What a command that has succeeded should end with in place of GOOD. */
  public @Nullable Sense takeForResult(int moved) {
    return switch (modes.exceptionMethod()) {
      case RECOVERED_ERROR_IF_PER ->
          modes.postsRecoveredErrors(Surface.Purpose.READ) ? take(0x01, moved) : null;
      case RECOVERED_ERROR -> take(0x01, moved);
      case NO_SENSE -> take(0x00, moved);
      default -> null;
    };
  }

  /** SBC-4, 4.36.2. */
  private boolean hasBadElement() {
    return drive.state().heads().isDamaged()
        && drive.model().offers(0x9E, 0x17)
        && modes.reportsWarnings();
  }

  private boolean isTooHot() {
    int trip = drive.model().mechanics().ratings().tripTemperature();
    return trip > 0 && drive.health().temperature() > trip && modes.reportsWarnings();
  }

  private @Nullable Sense take(int key, int moved) {
    int code = takeCode();
    return code == 0 ? null : new Sense(key << 16 | code).afterMoving(moved);
  }

  /** Each exception is reported once. */
  private int takeCode() {
    int code = current();
    return reported.getAndSet(code) == code ? 0 : code;
  }
}
