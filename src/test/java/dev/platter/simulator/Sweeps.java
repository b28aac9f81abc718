package dev.platter.simulator;

import dev.platter.scsi.Exchange;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.ExpectedSurface;
import dev.platter.simulator.expected.Mismatch;
import java.util.List;
import java.util.function.Consumer;

/** Runs one job of the format engine, lets something befall it, and follows how it ends. */
final class Sweeps {
  private final Bench bench;
  private final Draw draw;
  private final Lives lives;

  /** The sense codes with which the drive may refuse the command, as a regular expression. */
  String mayBeRefused = "";

  boolean mayFail;
  boolean mustFail;

  /** It is not ready after its success until its power has been cut. */
  boolean cyclesPower;

  Sweeps(Bench bench, Draw draw, Lives lives) {
    this.bench = bench;
    this.draw = draw;
    this.lives = lives;
  }

  void format(String cdb, byte[] list, Consumer<ExpectedDrive> success) {
    relay(cdb, list, "02/04/04", success);
  }

  void changeHeads(String cdb, Consumer<ExpectedDrive> success) {
    relay(cdb, new byte[0], "02/04/2[45]", success);
  }

  void sanitize(
      String cdb,
      byte[] list,
      boolean mayExit,
      boolean resetsZones,
      Consumer<ExpectedDrive> success) {
    ExpectedDrive drive = bench.expected;
    int faults = bench.host.faults();
    Object earlier = bench.sight().sanitizeOperation();
    Exchange command = bench.begin(cdb, list, 0);
    boolean began = bench.isSweeping();
    if (!began && !wasCutShort(command, faults)) {
      return;
    }
    Consumer<ExpectedDrive> begin =
        next -> {
          next.sanitizing = success;
          next.mayExitSanitize = mayExit;
          next.beginSweep(resetsZones);
          next.health.pending.clear();
        };
    if (began) {
      begin.accept(drive);
      befall("02/04/1B");
    } else if (bench.host.hasKilled()) {
      lives.restart(draw);
      // It is under way if the daemon had recorded it. Else an earlier one may be, whose failure it
      // could not record.
      if (bench.isSweeping()
          && !lives.hasLeftASnapshot()
          && !bench.sight().sanitizeOperation().equals(earlier)) {
        begin.accept(bench.expected);
      }
    }
    finishSanitize(faults);
  }

  /**
   * A sanitize operation goes on after each start and power cut, until it has succeeded or failed.
   */
  void finishSanitize(int faults) {
    while (bench.isSweeping() || bench.host.hasKilled()) {
      if (bench.host.hasKilled()) {
        lives.restart(draw);
      } else {
        Mismatch.unless(bench.expected.sanitizing != null, "a job runs that nobody has started");
        bench.sweepUntil(Pacer.TO_THE_END, false);
      }
    }
    ExpectedDrive drive = bench.expected;
    if (drive.sanitizing != null && !bench.readiness().is("03/31/03")) {
      drive.sanitizing.accept(drive);
    } else if (drive.sanitizing != null && faults >= 0) {
      boolean hasReason =
          mayFail
              || bench.host.faults() > faults
              || bench.syncsMayFail
              || lives.hasLeftASnapshot()
              || drive.surface.hasAFailedHead()
              || drive.surface.mostSparesFor(
                      new ExpectedSurface.Lists(List.of(), false, false, true), drive.blockSize())
                  > drive.build.spares();
      Mismatch.unless(hasReason, "the sanitize operation has failed for no reason");
    }
  }

  void abandon(Reply reply) {
    bench.expected.beginSweep(true);
    if (bench.host.hasKilled()) {
      lives.restart(draw);
      if (lives.hasLeftASnapshot()) {
        return;
      }
    }
    if (reply.isGood() || !bench.readiness().is("03/31/03|02/04/1B")) {
      bench.expected.sanitize(null, ExpectedDrive.Pointers.RESET);
    }
  }

  /** A job that leaves the drive format-corrupt unless it succeeds. */
  private void relay(String cdb, byte[] list, String inProgress, Consumer<ExpectedDrive> success) {
    ExpectedDrive drive = bench.expected;
    int faults = bench.host.faults();
    int sender = bench.sender;
    Exchange command = bench.begin(cdb, list, 0);
    boolean began = bench.isSweeping();
    if (!began && !wasCutShort(command, faults)) {
      return;
    }
    if (began) {
      drive.beginSweep(true);
      if (!bench.blueprint.isAta()) {
        drive.health.pending.clear();
      }
      befall(inProgress);
    }
    if (bench.host.hasKilled()) {
      lives.restart(draw);
    }
    if (lives.hasLeftASnapshot()) {
      return;
    }
    drive = bench.expected;
    Reply ready = bench.readiness();
    if (ready.is("02/04/22") && cyclesPower) {
      bench.setUp(() -> bench.target.cutPower(0, 0));
      bench.oweAll("06/29/01");
      ready = bench.readiness();
    }
    bench.say("then", ready.outcome());
    if (!ready.isGood()) {
      ready.expect("0[23]/31/0[045]");
      Mismatch.unless(
          mayFail
              || (drive.corrupt && !began)
              || bench.host.faults() > faults
              || bench.syncsMayFail,
          "it has failed for no reason");
      drive.corrupt = true;
    } else if (began) {
      Mismatch.unless(!mustFail, "it has succeeded, though a head cannot write or it was stopped");
      int blocks = drive.capacity;
      success.accept(drive);
      if (drive.capacity != blocks && bench.sender == sender) {
        bench.oweCapacityChange();
      }
    }
    if (began
        && command.hasEnded()
        && !lives.hasRestarted()
        && !cdb.startsWith("9e")
        && (list.length < 2 || (list[1] & 2) == 0)) {
      Mismatch.unless(
          command.outcome().equals(Reply.GOOD) == ready.isGood(),
          "it ended with %s, but the drive says %s",
          command.outcome(),
          ready.outcome());
    }
  }

  /** Of a command that has started no job. */
  private boolean wasCutShort(Exchange command, int faults) {
    Reply reply = bench.replyTo(command, faults);
    reply.expect(mayBeRefused);
    return reply.cutShort();
  }

  /** Most jobs just run to their end. */
  private void befall(String inProgress) {
    if (!draw.oneIn(3)) {
      bench.sweepUntil(Pacer.TO_THE_END, false);
      return;
    }
    double progress = draw.one(List.of(0.0, 0.3, 0.6, 1.0));
    int event = draw.random.nextInt(6);
    bench.say("at", progress + ":");
    bench.sweepUntil(progress, event == 0);
    if (!bench.isSweeping() || bench.host.hasKilled()) {
      bench.say(event == 0 ? "a fault rule" : "nothing");
      mayFail |= event == 0;
      mustFail |= event == 0;
      return;
    }
    bench.readiness().expect(inProgress);
    // A job that is stopped syncs what it has done.
    mayFail |= bench.syncsMayFail;
    Settings settings = new Settings(bench, bench.expected, draw);
    boolean stops = event >= 2 || (event == 1 && inProgress.equals("02/04/04"));
    switch (event) {
      case 1 -> settings.reset();
      case 2 -> settings.cutPower();
      case 3 -> lives.stopAndStart(Lives.End.TERMINATE, draw);
      default -> lives.stopAndStart(lives.drawUncleanEnd(draw), draw);
    }
    mayFail |= stops && !inProgress.equals("02/04/1B");
    mustFail |= stops;
    if (!stops && bench.isSweeping()) {
      bench.sweepUntil(Pacer.TO_THE_END, false);
    }
    if (!bench.isSweeping()) {
      bench.pacer.hold();
    }
  }
}
