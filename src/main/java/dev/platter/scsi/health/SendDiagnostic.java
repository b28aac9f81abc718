package dev.platter.scsi.health;

import dev.platter.drive.Drive;
import dev.platter.drive.health.SelfTests;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;

/** SEND DIAGNOSTIC: the self-tests. There are no diagnostic pages. */
final class SendDiagnostic implements Command.Handler {
  private static final int EXTENDED = 2;
  private static final int ABORT = 4;

  private final SelfTests tests;

  SendDiagnostic(Drive drive) {
    tests = drive.selfTests();
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense {
    int code = Bytes.u8(task.cdb(), 1) >> 5;
    boolean byDefault = Bytes.bit(task.cdb(), 1, 2); // SELFTEST
    if ((byDefault && code != 0) || code % 4 == 3) {
      throw Sense.badCdb(1, 7);
    }
    if (code == ABORT) {
      if (!tests.stop(SelfTests.Result.ABORTED)) {
        throw Sense.badCdb(1, 7);
      }
      return 0;
    }
    if (code == 0 && !byDefault) {
      return 0;
    }
    if (tests.isRunning()) {
      throw new Sense(Condition.SELF_TEST_IN_PROGRESS).withProgress(tests.progress());
    }
    SelfTests.Kind kind = code % 4 == EXTENDED ? SelfTests.Kind.EXTENDED : SelfTests.Kind.SHORT;
    boolean foreground = byDefault || code > ABORT;
    // SPC-5 keeps the default test out of the log.
    boolean passes = byDefault ? tests.firstFailure(kind) < 0 : tests.start(kind, foreground);
    if (foreground && !passes) {
      throw new Sense(Condition.FAILED_SELF_TEST);
    }
    return 0;
  }
}
