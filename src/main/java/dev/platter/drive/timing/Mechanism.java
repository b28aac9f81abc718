package dev.platter.drive.timing;

import dev.platter.drive.defect.DefectState;
import dev.platter.drive.defect.PhysicalBlocks;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.store.StateStore;
import dev.platter.model.Mechanics;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleConsumer;

/**
 * Says when accesses end. It moves no data and has no thread: the caller gives it the time, in
 * nanoseconds since power-on, and keeps other threads out.
 */
public final class Mechanism {
  /** An access, with the way that each actuator has to take for it. */
  public static final class Plan {
    private final Access access;
    private final Map<Integer, Route> routes = new HashMap<>();
    private final PhysicalBlocks physical;
    private final int blockSize;
    private boolean abandoned;

    private Plan(Access access, PhysicalBlocks physical, int blockSize) {
      this.access = access;
      this.physical = physical;
      this.blockSize = blockSize;
    }

    private boolean isTroubled() {
      return routes.values().stream().anyMatch(Route::isTroubled);
    }
  }

  private final StateStore store;
  private final Mechanics mechanics;
  private final Mechanics.Timing timing;
  private final double revolution;
  private final double skew;
  private final Timeline timeline = new Timeline();
  private final Segments segments = new Segments();
  private final WriteCache writes;
  private final List<Actuator> actuators = new ArrayList<>();

  public Mechanism(StateStore store) {
    this.store = store;
    mechanics = store.model().mechanics();
    timing = mechanics.timing();
    revolution = 60e9 / mechanics.speed();
    skew = new SeekCurve(timing).shortestNanos();
    writes = new WriteCache(timing.cacheBytes());
    double aheadNanos =
        revolution * timing.cacheBytes() / Segments.COUNT / mechanics.zones().get(0);
    for (int number = 0; number < timing.actuators(); number++) {
      actuators.add(new Actuator(timing, revolution, aheadNanos, timeline));
    }
  }

  public static ActuatorRanges rangesOf(StateStore store) {
    DriveState state = store.state();
    return new ActuatorRanges(
        store.model().mechanics().timing().actuators(),
        state.maxBlocks(state.capacity().blockSize()),
        store.defects().map().geometry().blocks());
  }

  /**
   * Before the access, which may move the blocks that it meets. They must exist. Any thread may
   * call it.
   */
  public Plan plan(Access access) {
    DefectState defects = store.defects();
    ActuatorRanges ranges = rangesOf(store);
    Plan plan = new Plan(access, ranges.physical(), store.state().capacity().blockSize());
    for (int number = 0;
        number < ranges.count() && mechanics.rpm() != Mechanics.SOLID_STATE;
        number++) {
      long lba = Math.max(access.lba(), ranges.startOf(number));
      long end = Math.min(access.end(), ranges.startOf(number + 1));
      if (lba < end) {
        plan.routes.put(
            number,
            Route.of(
                access,
                lba,
                end,
                defects,
                store.state().heads(),
                Platters.of(defects.map(), ranges, number, revolution, skew)));
      }
    }
    return plan;
  }

  /**
   * {@code onEnd} runs within a later call of this or of {@link #advance}. What the host has taken
   * since the command arrived counts towards the drive's own overhead.
   */
  public void start(Plan plan, long arrived, long now, Runnable onEnd) {
    advance(now);
    timeline.at(
        Math.max((double) now, arrived + 1e3 * timing.command()),
        time -> {
          if (!plan.abandoned) {
            begin(plan, time, end -> endAt(plan, end, onEnd));
          }
        });
  }

  /** Frees the heads of an access whose command has been aborted. Its end may still be reported. */
  public void abandon(Plan plan, long now) {
    advance(now);
    plan.abandoned = true;
    actuators.forEach(actuator -> actuator.cancel(plan, (double) now));
  }

  /**
   * Ends what is due, and returns when to call again; {@link Long#MAX_VALUE} if nothing is under
   * way.
   */
  public long advance(long now) {
    return (long) Math.ceil(timeline.runUntil((double) now));
  }

  private void endAt(Plan plan, double time, Runnable onEnd) {
    if (!plan.abandoned) {
      timeline.at(time, ignored -> onEnd.run());
    }
  }

  private void begin(Plan plan, double now, DoubleConsumer endAt) {
    Access access = plan.access;
    long bytes = access.blocks() * plan.blockSize;
    double overBus = now + 1e9 * bytes / timing.busRate();
    DoubleConsumer transferred = time -> endAt.accept(Math.max(time, overBus));
    if (access.kind() == Access.Kind.FLUSH) {
      writes.flush(endAt, now);
    } else if (access.kind() == Access.Kind.WRITE && access.usesCache()) {
      WriteCache.Entry write = new WriteCache.Entry(bytes, transferred);
      remember(plan);
      writes.add(write, now);
      travel(plan, now, time -> writes.noteWritten(write, time));
    } else if (access.usesCache()
        && !plan.isTroubled()
        && segments.holds(access.lba(), access.end())) {
      transferred.accept(now);
    } else {
      travel(
          plan,
          now,
          time -> {
            remember(plan);
            transferred.accept(time);
          });
    }
  }

  private void travel(Plan plan, double now, DoubleConsumer done) {
    if (plan.routes.isEmpty()) {
      done.accept(now);
    }
    Set<Integer> left = new HashSet<>(plan.routes.keySet());
    plan.routes.forEach(
        (number, route) ->
            actuators
                .get(number)
                .add(
                    new Actuator.Work(
                        plan,
                        plan.access,
                        route,
                        now,
                        time -> {
                          left.remove(number);
                          if (left.isEmpty()) {
                            done.accept(time);
                          }
                        })));
  }

  private void remember(Plan plan) {
    Access access = plan.access;
    if (access.kind() != Access.Kind.SEEK && !plan.isTroubled() && !plan.abandoned) {
      segments.add(
          plan.physical.startOf(access.lba()),
          plan.physical.endOf(access.end() - 1),
          timing.cacheBytes() / Segments.COUNT / plan.blockSize);
    }
  }
}
