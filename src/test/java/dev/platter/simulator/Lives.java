package dev.platter.simulator;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Inspector;
import dev.platter.drive.Maintenance;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.Mismatch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.IntStream;

/** Ends the daemon, does what can be done to a drive at rest, and starts the next one. */
final class Lives {
  /** How a daemon ends. */
  enum End {
    TERMINATE,
    KILL,
    /** The host then writes all that it has, and boots anew. */
    KILL_AND_REBOOT,
    /** Its file system may also just be shut down, and mounted again. */
    CRASH
  }

  private final Bench bench;
  private final Set<Step.Kind> kinds;

  /** While a snapshot is served, the drive under it. */
  private ExpectedDrive underSnapshot;

  private boolean hasRestarted;
  private boolean hasLeftASnapshot;
  private int copies;

  Lives(Bench bench, Set<Step.Kind> kinds) {
    this.bench = bench;
    this.kinds = kinds;
  }

  void beginStep() {
    hasRestarted = false;
    hasLeftASnapshot = false;
  }

  boolean hasRestarted() {
    return hasRestarted;
  }

  /** Then all that this step did before is void. */
  boolean hasLeftASnapshot() {
    return hasLeftASnapshot;
  }

  End drawUncleanEnd(Draw draw) {
    return kinds.contains(Step.Kind.CRASH) && draw.oneIn(2)
        ? End.CRASH
        : draw.oneIn(3) ? End.KILL_AND_REBOOT : End.KILL;
  }

  /** After the host has killed the daemon. */
  void restart(Draw draw) {
    stopAndStart(drawUncleanEnd(draw), draw);
  }

  void stopAndStart(End end, Draw draw) {
    stop(end, draw);
    start(false, draw);
  }

  void serveSnapshot(Draw draw) {
    stop(drawEnd(draw), draw);
    start(true, draw);
  }

  /** The run goes on with the copy, or with the original. */
  void copy(Draw draw) {
    stop(drawEnd(draw), draw);
    Path copy = bench.image.resolveSibling("copy-" + ++copies + ".img");
    boolean renames = draw.oneIn(3);
    if (atRest(() -> Maintenance.copy(bench.image, copy, renames ? 7L : null), draw)
        && draw.oneIn(2)) {
      bench.say("and serving the copy");
      bench.image = copy;
    }
    start(false, draw);
  }

  void record(Draw draw) {
    stop(drawEnd(draw), draw);
    bench.beginRecord(bench.image.resolveSibling("record-" + ++copies));
    start(false, draw);
  }

  void resize(Draw draw) {
    stop(drawEnd(draw), draw);
    ExpectedDrive drive = bench.expected;
    int change =
        drive.zones.exist()
            ? (32 << 10) * draw.random.nextInt(1, 6)
            : draw.oneIn(2)
                ? draw.random.nextInt(-100_000, 100_000)
                : (64 << 10) * draw.random.nextInt(-2, 3);
    long bytes = Math.max(256 << 10, drive.imageBytes + change);
    boolean done = false;
    if (drive.surface.removedHeads.isEmpty()) {
      bench.say("to", bytes);
      done = atRest(() -> Maintenance.resize(bench.image, before -> bytes, true), draw);
    }
    start(false, draw);
    if (bytes != drive.imageBytes && (done || bench.sight().imageBytes() == bytes)) {
      drive.resize(bytes, bench.sight());
    }
  }

  void upgrade(Draw draw) {
    stop(drawEnd(draw), draw);
    Path file = bench.blueprint.modelFile;
    if (bench.blueprint.choices.like == null) {
      atRest(() -> Maintenance.upgrade(bench.image, file == null ? null : file.toString()), draw);
    }
    start(false, draw);
  }

  /** Opens the drive read-only, which must show what the next daemon may, and exports it. */
  void export(Draw draw) {
    stop(drawEnd(draw), draw);
    ExpectedDrive shown = bench.expected.copy();
    bench.setUp(
        () -> {
          try (Drive drive = Drive.open(bench.image, DriveOptions.atRest(/* readOnly= */ true))) {
            shown.settle(new Inspector(drive));
            if (shown.holdsData()) {
              ByteArrayOutputStream out = new ByteArrayOutputStream();
              drive.export(out, done -> {});
              byte[] wanted =
                  Cdbs.buffer(
                      shown.layout,
                      IntStream.range(0, shown.capacity).mapToObj(shown::contentOf).toList(),
                      false);
              int wrong = Arrays.mismatch(out.toByteArray(), wanted);
              Mismatch.unless(
                  wrong < 0, "the export differs in block %s", wrong / shown.blockSize());
            }
          }
        });
    start(false, draw);
  }

  private End drawEnd(Draw draw) {
    return kinds.contains(Step.Kind.KILL) && draw.oneIn(2) ? drawUncleanEnd(draw) : End.TERMINATE;
  }

  private boolean atRest(Bench.Action action, Draw draw) {
    bench.host.beginDaemon();
    boolean done = bench.attempt(action);
    if (bench.host.hasKilled()) {
      endHost(drawUncleanEnd(draw), draw);
    }
    return done;
  }

  private void stop(End end, Draw draw) {
    bench.say("[" + end + "]");
    hasRestarted = true;
    if (end != End.TERMINATE) {
      bench.host.kill();
    }
    int faults = bench.host.faults();
    boolean cleanly = !bench.host.hasKilled() && bench.attempt(bench::stop);
    closeKilled();
    boolean savedAll = cleanly && bench.host.faults() == faults;
    if (underSnapshot != null) {
      bench.expected = underSnapshot;
      underSnapshot = null;
      hasLeftASnapshot = true;
    } else {
      if (cleanly) {
        bench.expected.flush();
      }
      if (bench.host.faults() > bench.faultsAtStart && !savedAll) {
        // The host may have failed the saving of the logs.
        bench.expected.health.pending.clear();
      }
      bench.expected.end(savedAll);
    }
    bench.syncsMayFail = false;
    endHost(end, draw);
  }

  /** It only frees what the daemon held, as its calls no longer reach the files. */
  private void closeKilled() {
    bench.host.setFaulting(true);
    try {
      bench.stop();
    } catch (IOException killed) {
      // As expected.
    } finally {
      bench.host.setFaulting(false);
    }
  }

  private void endHost(End end, Draw draw) {
    if (end == End.CRASH || end == End.KILL_AND_REBOOT) {
      double lost = end == End.CRASH ? draw.share() : 0;
      if (end == End.CRASH) {
        bench.say("losing", lost);
        bench.expected.crash();
      }
      bench.setUp(() -> bench.host.crash(draw.random, lost));
    }
  }

  /** A start that the host cuts short is made again, on a host that has room. */
  private void start(boolean snapshot, Draw draw) {
    bench.faultsAtStart = bench.host.faults();
    while (!bench.attempt(() -> bench.open(snapshot))) {
      End end = bench.host.hasKilled() ? drawUncleanEnd(draw) : End.KILL;
      bench.host.kill();
      closeKilled();
      endHost(end, draw);
      bench.fullSteps = 0;
      bench.host.setFull(false);
    }
    bench.syncsMayFail = bench.host.faults() > bench.faultsAtStart;
    if (snapshot) {
      underSnapshot = bench.expected.copy();
    }
    // What a daemon shows at its start outlasts a crash.
    bench.expected.isDurableOnceSeen = !snapshot && !bench.syncsMayFail;
  }
}
