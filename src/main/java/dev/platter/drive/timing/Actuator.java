package dev.platter.drive.timing;

import dev.platter.model.Mechanics;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One set of heads and its queue. It goes next to what it can reach soonest. Times are in
 * nanoseconds.
 */
final class Actuator {
  /**
   * The part of an access that lies under these heads.
   *
   * @param done hears when it has ended
   */
  record Work(Mechanism.Plan plan, Access access, Route route, double since, DoubleConsumer done) {}

  /** Each second of waiting counts as being 5 ms nearer, so that nothing waits for ever. */
  private static final double AGEING = 0.005;

  /** For the rounding of times: a sector that is this late has not been missed. */
  private static final double SLACK = 100;

  private final SeekCurve seeks;
  private final double revolution;
  private final double writeSettling;
  private final Timeline timeline;

  /** How long the heads can read ahead until their part of the cache is full. */
  private final double aheadNanos;

  private final List<Work> queue = new ArrayList<>();
  private Route.Track track = new Route.Track(0, 0);
  private @Nullable Access last;
  private double freeSince;
  private @Nullable Work serving;

  /** The event at which that ends. */
  private long ending;

  Actuator(Mechanics.Timing timing, double revolution, double aheadNanos, Timeline timeline) {
    seeks = new SeekCurve(timing);
    writeSettling = 1e3 * timing.writeSettling();
    this.revolution = revolution;
    this.aheadNanos = aheadNanos;
    this.timeline = timeline;
  }

  void add(Work work) {
    queue.add(work);
    goOn(work.since());
  }

  /** Ends the work of a plan now, whether it waits or is under way. */
  void cancel(Mechanism.Plan plan, double now) {
    Predicate<Work> isOfIt = work -> work.plan().equals(plan);
    List<Work> waiting = queue.stream().filter(isOfIt).toList();
    queue.removeIf(isOfIt);
    waiting.forEach(work -> work.done().accept(now));
    if (serving != null && isOfIt.test(serving)) {
      timeline.cancel(ending);
      freeSince = now;
      last = null;
      finish(serving, now);
    }
  }

  private void goOn(double now) {
    if (serving != null || queue.isEmpty()) {
      return;
    }
    int best = 0;
    double least = Double.MAX_VALUE;
    for (int i = 0; i < queue.size(); i++) {
      Work work = queue.get(i);
      double cost =
          arrival(work, track, work.route().legs().get(0), startOf(work, now))
              + AGEING * work.since();
      if (cost < least) {
        best = i;
        least = cost;
      }
    }
    serve(queue.remove(best), now);
  }

  private void serve(Work work, double now) {
    double time = startOf(work, now);
    for (Route.Leg leg : work.route().legs()) {
      time =
          arrival(work, track, leg, time)
              + (work.access().kind() == Access.Kind.SEEK ? 0 : leg.nanos());
      track = leg.last();
    }
    freeSince = time + work.route().retryNanos();
    last = work.access();
    serving = work;
    ending = timeline.at(Math.max(now, freeSince), end -> finish(work, end));
  }

  private void finish(Work work, double time) {
    serving = null;
    work.done().accept(time);
    goOn(time);
  }

  /**
   * A read that continues the last began when that one ended, unless the buffer has filled up
   * since.
   */
  private double startOf(Work work, double now) {
    Access next = work.access();
    boolean wasReadAhead =
        last != null
            && last.readsAhead()
            && next.readsAhead()
            && next.lba() >= last.lba()
            && next.lba() <= last.end();
    return wasReadAhead ? Math.max(freeSince, now - aheadNanos) : now;
  }

  private double arrival(Work work, Route.Track from, Route.Leg leg, double start) {
    int distance = Math.abs(leg.first().cylinder() - from.cylinder());
    Access.Kind kind = work.access().kind();
    boolean settles =
        distance > 1 && (kind == Access.Kind.WRITE || kind == Access.Kind.WRITE_AND_VERIFY);
    double there =
        start
            + (leg.first().equals(from) ? 0 : seeks.nanos(distance, work.route().cylinders()))
            + (settles ? writeSettling : 0);
    return kind == Access.Kind.SEEK
        ? there
        : leg.phase() + revolution * Math.ceil((there - SLACK - leg.phase()) / revolution);
  }
}
