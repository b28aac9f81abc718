package dev.platter.simulator;

import static dev.platter.simulator.Step.Kind.CRASH;
import static dev.platter.simulator.Step.Kind.CUT_POWER;
import static dev.platter.simulator.Step.Kind.FAIL_IN_NEXT;
import static dev.platter.simulator.Step.Kind.FILL_HOST;
import static dev.platter.simulator.Step.Kind.FLUSH;
import static dev.platter.simulator.Step.Kind.KILL_IN_NEXT;
import static dev.platter.simulator.Step.Kind.WRITE;

import dev.platter.Scratch;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.simulator.expected.Damage;
import dev.platter.simulator.expected.ExpectedDrive;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;

/** The drive of a seed, and the steps that happen to it. */
final class Run {
  /**
   * @param failure null if the drive did all as it should
   * @param log a line for each step that was taken
   */
  record Result(String drive, List<String> log, Throwable failure) {}

  private final long seed;
  private final double[] places;
  private final Set<Step.Kind> kinds = EnumSet.noneOf(Step.Kind.class);
  final List<Step> steps = new ArrayList<>();

  private Bench bench;
  private Lives lives;
  private int killAt;
  private int failAt;

  Run(long seed) throws IOException {
    this.seed = seed;
    Random random = new Random(new SplittableRandom(~seed).nextLong());
    places = random.doubles(1 + random.nextInt(3)).toArray();
    Blueprint blueprint;
    try (TemporaryFolder folder = Scratch.newFolder()) {
      blueprint = blueprintIn(folder);
    }
    // Each run leaves some kinds out, so that the rare ones meet.
    double share = Draw.one(random, 3, 5, 8) / 10.0;
    List<Step.Kind> urn = new ArrayList<>();
    for (Step.Kind kind : Step.Kind.values()) {
      if (kind.fits.test(blueprint) && (random.nextDouble() < share || kind == WRITE)) {
        kinds.add(kind);
        urn.addAll(Collections.nCopies(kind.weight, kind));
      }
    }
    // Most of what can go wrong needs a pattern first.
    Stream.of(Step.Kind.FORMAT, Step.Kind.SANITIZE)
        .filter(kind -> kind.fits.test(blueprint) && random.nextInt(3) > 0)
        .limit(1)
        .forEach(kind -> steps.add(new Step(kind, random.nextLong())));
    int stepsPerPhrase = Draw.one(random, 1, 10, 40);
    for (int count = random.nextInt(40, 160); steps.size() < count; ) {
      boolean isFresh = steps.isEmpty() || steps.get(steps.size() - 1).kind().sweeps();
      if (random.nextInt(isFresh ? 3 : 1 + stepsPerPhrase) == 0) {
        steps.addAll(drawPhrase(random, urn));
      } else {
        Step.Kind kind = Draw.one(random, urn);
        steps.add(new Step(kind, random.nextLong()));
        for (int left = kind == Step.Kind.RECORD ? random.nextInt(4, 16) : 0; left > 0; left--) {
          steps.add(
              new Step(
                  Draw.one(random, urn.stream().filter(Records.KINDS::contains).toList()),
                  random.nextLong()));
        }
      }
    }
    steps.add(new Step(Step.Kind.READ_ALL, random.nextLong()));
  }

  /** Takes some of the steps, on a new drive. */
  Result play(List<Step> some) throws IOException {
    try (TemporaryFolder folder = Scratch.newFolder();
        Bench opened = new Bench(blueprintIn(folder), folder.path())) {
      bench = opened;
      try {
        create();
        some.forEach(this::take);
        bench.endRecord(new Random(seed));
        return new Result(bench.blueprint.toString(), bench.log, null);
      } catch (RuntimeException | AssertionError e) {
        return new Result(bench.blueprint.toString(), bench.log, e);
      }
    }
  }

  /** Some steps in an order that chance alone seldom gives. */
  private List<Step> drawPhrase(Random random, List<Step.Kind> urn) {
    Function<Step.Kind, Step> step = kind -> new Step(kind, random.nextLong());
    Step.Kind fault =
        Draw.one(random, List.of(KILL_IN_NEXT, FAIL_IN_NEXT, FILL_HOST, CRASH, CUT_POWER));
    Step command = step.apply(random.nextBoolean() ? FLUSH : Draw.one(random, urn));
    if (!kinds.contains(fault)) {
      return List.of();
    }
    // A write over earlier ones is lost. Or a command is cut short and sent again, and a crash
    // shows what it has kept.
    return fault == CRASH || fault == CUT_POWER
        ? List.of(
            step.apply(WRITE), command, step.apply(WRITE), step.apply(WRITE), step.apply(fault))
        : List.of(step.apply(WRITE), step.apply(fault), command, command, step.apply(CRASH));
  }

  private Blueprint blueprintIn(TemporaryFolder folder) throws IOException {
    return new Blueprint(new Random(new SplittableRandom(seed).nextLong()), folder.path());
  }

  private void create() throws IOException {
    Blueprint blueprint = bench.blueprint;
    blueprint.choices.create(bench.image);
    bench.open(false);
    bench.expected =
        new ExpectedDrive(
            blueprint.build, blueprint.choices.bytes, blueprint.layout, bench.sight());
    bench.expected.settle(bench.sight());
    lives = new Lives(bench, kinds);
    killAt = 0;
    failAt = 0;
  }

  private void take(Step step) {
    Draw draw = new Draw(step.seed(), places, bench.expected);
    bench.sender = draw.random.nextInt(Bench.INITIATORS);
    bench.log.add(step.kind().toString());
    lives.beginStep();
    if (!Records.KINDS.contains(step.kind())
        || bench.syncsMayFail
        || killAt + failAt > 0
        || !bench.expected.holdsData()) {
      bench.endRecord(new Random(step.seed()));
    }
    ExpectedDrive drive = bench.expected;
    bench
        .readiness()
        .expect(drive.sanitizing != null ? "03/31/03" : drive.corrupt ? "0[23]/31/0[045]" : null);
    bench.host.killAt(killAt);
    bench.host.failAt(failAt);
    bench.syncsMayFail |= failAt > 0;
    killAt = 0;
    failAt = 0;
    bench.host.setFull(bench.fullSteps-- > 0);
    int faults = bench.host.faults();
    Sweeps sweeps = new Sweeps(bench, draw, lives);
    Formats formats = new Formats(bench, drive, draw, sweeps);
    boolean isBarred =
        step.kind().needsData
            || (drive.sanitizing != null
                && step.kind().sweeps()
                && step.kind() != Step.Kind.SANITIZE);
    if (isBarred && !drive.holdsData()) {
      recover(draw, formats);
    } else if (bench.syncsMayFail && faults > bench.faultsAtStart && draw.oneIn(5)) {
      bench.say("gives way to a restart");
      lives.stopAndStart(Lives.End.TERMINATE, draw);
    } else {
      perform(step.kind(), draw, formats);
    }
    if (bench.host.hasKilled()
        || bench.isSweeping()
        || (lives.hasRestarted() && bench.expected.sanitizing != null)) {
      sweeps.finishSanitize(-1);
    }
    bench.syncsMayFail =
        bench.host.faults() > bench.faultsAtStart
            || (bench.syncsMayFail && bench.host.hasLostPages());
    bench.expected.settle(bench.sight());
    if (bench.records != null) {
      bench.records.mark(step.kind());
    }
  }

  /** In place of a step that the drive would only refuse. */
  private void recover(Draw draw, Formats formats) {
    ExpectedDrive drive = bench.expected;
    bench.ask("28 00 00000000 00 0001", drive.blockSize()).expect("03/31/0[0345]");
    bench.say("gives way to");
    if (bench.syncsMayFail && draw.oneIn(2)) {
      lives.stopAndStart(Lives.End.TERMINATE, draw);
    } else if (drive.sanitizing != null && drive.mayExitSanitize && draw.oneIn(2)) {
      bench.say("EXIT FAILURE MODE");
      formats.abandonSanitize();
    } else if (drive.surface.hasAFailedHead() && (drive.sanitizing != null || draw.oneIn(2))) {
      List.copyOf(drive.surface.heads.keySet())
          .forEach(head -> new Defects(bench, drive, draw).setHead(head, Damage.NONE));
    } else if (drive.sanitizing != null && draw.oneIn(3)) {
      new Defects(bench, drive, draw).removeFlaw();
    } else if (drive.sanitizing != null) {
      bench.say("SANITIZE");
      formats.sanitize();
    } else if (bench.blueprint.isAta()) {
      bench.say("ERASE_ATA");
      formats.eraseAta();
    } else if (drive.surface.hasAFailedHead() && Step.Kind.DEPOPULATE.fits.test(bench.blueprint)) {
      bench.say("DEPOPULATE");
      formats.depopulate();
    } else if (draw.oneIn(2)) {
      bench.say("FORMAT");
      formats.format();
    } else {
      bench.say("a plain format");
      formats.formatPlainly();
    }
  }

  private void perform(Step.Kind kind, Draw draw, Formats formats) {
    ExpectedDrive drive = bench.expected;
    Reads reads = new Reads(bench, drive, draw);
    Writes writes = new Writes(bench, drive, draw);
    ZoneActions zones = new ZoneActions(bench, drive, draw);
    Defects defects = new Defects(bench, drive, draw);
    Settings settings = new Settings(bench, drive, draw);
    switch (kind) {
      case READ -> reads.read();
      case READ_ALL -> reads.readAll();
      case VERIFY -> reads.verify();
      case GET_LBA_STATUS -> reads.getLbaStatus();
      case READ_CAPACITY -> reads.readCapacity();
      case WRITE -> writes.write();
      case WRITE_SAME -> writes.writeSame();
      case UNMAP -> writes.unmap();
      case WRITE_ATOMIC -> writes.writeAtomic();
      case ORWRITE -> writes.orWrite();
      case COMPARE_AND_WRITE -> writes.compareAndWrite();
      case MARK_BAD -> writes.markBad();
      case FLUSH -> writes.flush();
      case QUEUE -> new Queues(bench, drive, draw).play();
      case ZONE_ACTION -> zones.act();
      case ZONE_DAMAGE -> zones.damage();
      case REPORT_ZONES -> zones.report();
      case ADD_FLAW -> defects.addFlaw();
      case REMOVE_FLAW -> defects.removeFlaw();
      case DAMAGE_HEAD -> defects.damageHead();
      case REASSIGN -> defects.reassign();
      case READ_GROWN_LIST -> defects.readGrownList();
      case SELF_TEST -> defects.selfTest();
      case CHANGE_MODE -> settings.changeMode();
      case CLIP -> settings.clip();
      case FORMAT -> formats.format();
      case FORMAT_WITH_PRESET -> formats.formatWithPreset();
      case ERASE_ATA -> formats.eraseAta();
      case SANITIZE -> formats.sanitize();
      case DEPOPULATE -> formats.depopulate();
      case RESET -> settings.reset();
      case CUT_POWER -> settings.cutPower();
      case TERMINATE -> lives.stopAndStart(Lives.End.TERMINATE, draw);
      case KILL ->
          lives.stopAndStart(draw.oneIn(2) ? Lives.End.KILL : Lives.End.KILL_AND_REBOOT, draw);
      case CRASH -> lives.stopAndStart(Lives.End.CRASH, draw);
      case SNAPSHOT -> lives.serveSnapshot(draw);
      case COPY -> lives.copy(draw);
      case RESIZE -> lives.resize(draw);
      case UPGRADE -> lives.upgrade(draw);
      case EXPORT -> lives.export(draw);
      case RECORD -> lives.record(draw);
      case KILL_IN_NEXT -> killAt = drawCall(draw);
      case FAIL_IN_NEXT -> failAt = drawCall(draw);
      case FILL_HOST -> {
        bench.fullSteps = 1 + draw.random.nextInt(8);
        bench.say("for", bench.fullSteps, "steps");
      }
      case WRITE_BACK -> bench.host.writeBack(draw.random, draw.share());
      case FAIL_WRITE_BACK ->
          bench.setUp(
              () -> {
                if (bench.host.failWriteBack(draw.random, draw.share())) {
                  bench.syncsMayFail = true;
                  drive.loseWriteBack();
                }
              });
    }
  }

  /** Most commands make only a few. */
  private int drawCall(Draw draw) {
    int call = 1 + draw.random.nextInt(Draw.one(draw.random, 3, 6, 50));
    bench.say("at call", call);
    return call;
  }
}
