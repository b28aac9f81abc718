package dev.platter.simulator;

import dev.platter.Scratch;
import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.OpenDrives;
import dev.platter.crash.state.Stage;
import dev.platter.crash.state.StatePlan;
import dev.platter.crash.state.Tear;
import dev.platter.crash.state.Timeline;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Inspector;
import dev.platter.drive.zone.Zone;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.Mismatch;
import dev.platter.simulator.expected.Sight;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * Records the steps after a start, with a mark after each, and then holds the record's states to
 * what the model had at those marks.
 */
final class Records {
  /** The steps that a record can go through. */
  static final Set<Step.Kind> KINDS =
      Collections.unmodifiableSet(
          EnumSet.complementOf(EnumSet.range(Step.Kind.CLIP, Step.Kind.FAIL_WRITE_BACK)));

  private static final int STATES = 16;

  /**
   * @param isFlushed nothing can be lost here
   * @param hidesWrites blocks may have held something within the step that they no longer do
   */
  private record Mark(ExpectedDrive drive, boolean isFlushed, boolean hidesWrites) {}

  final Recorder recorder;

  private final Bench bench;
  private final Path folder;
  private final int faults;
  private final List<Mark> marks = new ArrayList<>();
  private boolean isOpen = true;

  /** While the drive is at rest. */
  Records(Bench bench, Path folder) throws IOException {
    this.bench = bench;
    this.folder = folder;
    faults = bench.host.faults();
    recorder =
        RecordFolder.create(
            folder,
            made -> made.begin(made.copyIn(List.of(bench.image)).size(), Recorder.USUAL_MAX_BYTES));
  }

  /** After a step, once the model has settled. */
  void mark(Step.Kind kind) {
    isOpen &=
        bench.host.faults() == faults
            && !bench.host.hasKilled()
            && !bench.syncsMayFail
            && bench.expected.holdsData();
    if (isOpen) {
      bench.readiness();
      boolean isFlushed = marks.isEmpty() || kind == Step.Kind.FLUSH || !bench.modeBit(0x08, 2, 2);
      isOpen = recorder.mark(kind.toString()) > 0;
      Mismatch.unless(
          isOpen
              || kind == Step.Kind.MARK_BAD
              || kind == Step.Kind.QUEUE
              || kind == Step.Kind.REASSIGN,
          "the record has stopped");
      if (isOpen) {
        marks.add(new Mark(bench.expected.copy(), isFlushed, kind == Step.Kind.QUEUE));
      }
    }
  }

  /** One stage shows all the states, in any order, and a checker's write comes between some. */
  void check(Random random) throws IOException, DriveException {
    recorder.close();
    if (marks.size() < 2) {
      return;
    }
    bench.say("(checking", marks.size(), "marks of the record)");
    try (CrashRecord record =
        CrashRecord.open(RecordFolder.existing(folder), Draw.one(random, List.of(Tear.values())))) {
      List<CrashState> states = new ArrayList<>();
      StatePlan plan = new StatePlan(record, STATES, random.nextLong());
      for (CrashState state = plan.next(); state != null; state = plan.next()) {
        states.add(state);
      }
      for (Timeline.Moment mark : record.timeline().marks()) {
        CrashState whole = CrashState.at(mark.time() + 1);
        states.add(whole);
        states.add(
            whole.losing(
                record.timeline().changes().stream()
                    .filter(change -> change.isPendingAt(whole.cut()))
                    .toList()));
      }
      Collections.shuffle(states, random);
      for (int next = 0; next < states.size(); ) {
        try (OpenDrives drives = OpenDrives.snapshotsOf(record.images())) {
          Stage stage = new Stage(record, drives.list());
          for (; next < states.size() && stage.show(states.get(next)) != null; next++) {
            compare(record, states.get(next), new Inspector(drives.list().get(0)));
            scribble(drives.list().get(0), random);
          }
        }
      }
    }
  }

  private void compare(CrashRecord record, CrashState state, Sight sight) {
    int passed = record.timeline().marksBefore(state.cut()).size();
    boolean isAtMark =
        passed > 0 && record.timeline().marks().get(passed - 1).time() + 1 == state.cut();
    if (passed == marks.size() && !isAtMark) {
      return;
    }
    int last = isAtMark ? passed - 1 : passed;
    int first = Math.max(0, passed - 1);
    while (!marks.get(first).isFlushed && !(isAtMark && state.harmed().isEmpty())) {
      first--;
    }
    List<Mark> possible = marks.subList(first, last + 1);
    if (possible.stream().skip(1).noneMatch(Mark::hidesWrites)) {
      ExpectedDrive.requireMadeOf(possible.stream().map(Mark::drive).toList(), sight);
    }
  }

  private static void scribble(Drive drive, Random random) {
    long lba = random.nextLong(drive.capacity().blocks() - 8) & -8;
    if (random.nextBoolean()) {
      if (drive.zones() != null) {
        Zone zone = drive.zones().map().at(lba);
        lba = zone.type() == Zone.Type.SEQUENTIAL ? zone.start() + zone.written() : lba;
      }
      byte[] data = new byte[8 * drive.capacity().blockSize()];
      random.nextBytes(data);
      Target target = new Target(drive);
      Nexus nexus = target.connect();
      Scratch.send(nexus, "00", "").outcome();
      Exchange write = new Exchange(0, "2a 00 %08x 00 0008".formatted(lba), data, 0);
      nexus.submit(write);
      write.outcome();
      target.unplug();
    }
  }
}
