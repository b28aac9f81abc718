package dev.platter.scsi.health;

import dev.platter.drive.Drive;
import dev.platter.drive.health.SelfTests;
import dev.platter.model.AtaFeature;
import dev.platter.model.Wear;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.format.TranslateAddress;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.util.stream.LongStream;

/** SEND DIAGNOSTIC and RECEIVE DIAGNOSTIC RESULTS: the self-tests, and the diagnostic pages. */
final class Diagnostics {
  /**
   * Where an initiator's last translation, and the code of its last page, lie among the buffers.
   */
  private record Translation(Initiator initiator) {}

  private record LastPage(Initiator initiator) {}

  private static final int EXTENDED = 2;
  private static final int ABORT = 4;
  private static final int HEADER_BYTES = 4;
  private static final byte[] SUPPORTED_PAGES = {0, 0, 0, 2, 0, TranslateAddress.PAGE};

  private final LogicalUnit unit;
  private final SelfTests tests;

  Diagnostics(LogicalUnit unit) {
    this.unit = unit;
    tests = unit.drive().selfTests();
  }

  /** The combinations are those of SPC-4, table 320. */
  int send(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    int code = Bytes.u8(cdb, 1) >> 5;
    boolean pageFormat = Bytes.bit(cdb, 1, 4);
    boolean byDefault = Bytes.bit(cdb, 1, 2); // SELFTEST
    int length = Bytes.u16(cdb, 3);
    if ((byDefault && code != 0) || code % 4 == 3) {
      throw Sense.badCdb(1, 7);
    }
    if (byDefault && pageFormat) {
      throw Sense.badCdb(1, 4);
    }
    if (code == 0 && !byDefault) {
      return length == 0 ? 0 : takePage(task, initiator, pageFormat, length);
    }
    if (length != 0) {
      throw Sense.badCdb(3);
    }
    if (code == ABORT) {
      if (!tests.stop(SelfTests.Result.ABORTED)) {
        throw Sense.badCdb(1, 7);
      }
      return 0;
    }
    if (tests.isRunning()) {
      throw new Sense(Condition.SELF_TEST_IN_PROGRESS).withProgress(tests.progress());
    }
    return byDefault ? verdict(passesDefaultTest()) : selfTest(task, code);
  }

  int receive(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    byte code =
        Bytes.bit(cdb, 1, 0)
            ? cdb[2]
            : unit.buffers().getOrDefault(new LastPage(initiator), SUPPORTED_PAGES)[0]; // PCV
    if (code != 0 && code != TranslateAddress.PAGE) {
      throw Sense.badCdb(2);
    }
    byte[] page = code == 0 ? SUPPORTED_PAGES : unit.buffers().get(new Translation(initiator));
    if (page == null) {
      throw new Sense(Condition.COMMAND_SEQUENCE_ERROR);
    }
    return Transfers.reply(task, ByteBuffer.allocate(page.length).put(page), Bytes.u16(cdb, 3));
  }

  /**
   * A SCSI drive keeps it out of the log. For an ATA drive it is translated to a captive short
   * test, or without SMART to verifying three blocks.
   */
  private boolean passesDefaultTest() {
    Drive drive = unit.drive();
    if (!drive.model().ata().present()) {
      return tests.firstFailure(Wear.TestKind.SHORT) < 0;
    }
    if (drive.state().ata().smartEnabled()
        && drive.model().ata().features().contains(AtaFeature.SMART_SELF_TEST)) {
      return tests.runAtOnce(Wear.TestKind.SHORT);
    }
    long last = drive.capacity().blocks() - 1;
    return LongStream.of(0, last / 2, last).allMatch(tests::canRead);
  }

  private int selfTest(Task task, int code) throws Sense {
    boolean foreground = code > ABORT;
    boolean passes =
        tests.start(
            code % 4 == EXTENDED ? Wear.TestKind.EXTENDED : Wear.TestKind.SHORT, foreground);
    if (!foreground) {
      return 0;
    }
    if (!tests.isRunning()) {
      return verdict(passes);
    }
    return unit.slowCommands()
        .endAt(
            tests.endNanos(),
            task,
            () -> {
              tests.progress(); // which logs the result
              return verdict(passes);
            },
            () -> tests.stop(SelfTests.Result.INTERRUPTED));
  }

  private static int verdict(boolean passes) throws Sense {
    if (!passes) {
      throw new Sense(Condition.FAILED_SELF_TEST);
    }
    return 0;
  }

  private int takePage(Task task, Initiator initiator, boolean pageFormat, int length)
      throws Sense {
    byte[] page = Transfers.data(task, length);
    if (!pageFormat) {
      throw Sense.badParameter(0); // there is no vendor's format
    }
    if (length < HEADER_BYTES || length < HEADER_BYTES + Bytes.u16(page, 2)) {
      throw Sense.badCdb(3);
    }
    if (page[0] != 0 && page[0] != TranslateAddress.PAGE) {
      throw Sense.badParameter(0);
    }
    Sense.allowOnly(page, 1, 0);
    if (length > HEADER_BYTES + Bytes.u16(page, 2) || (page[0] == 0 && length > HEADER_BYTES)) {
      throw Sense.badParameter(2);
    }
    if (page[0] == TranslateAddress.PAGE) {
      unit.buffers()
          .put(new Translation(initiator), new TranslateAddress(unit.drive()).answer(page));
    }
    unit.buffers().put(new LastPage(initiator), page);
    return length;
  }
}
