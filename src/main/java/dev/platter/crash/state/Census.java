package dev.platter.crash.state;

import dev.platter.crash.record.Entry;
import dev.platter.drive.DriveException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * How many different states a record has.
 *
 * @param all each of them once, if they are few; else null
 * @param count exact if there is such a list, and else an estimate
 */
record Census(@Nullable List<CrashState> all, BigDecimal count) {
  /** Bounds the work on units that change nothing, beyond what the states themselves take. */
  private static final int SPARE_STEPS = 500_000;

  private static final int STEPS_A_STATE = 50;

  static Census of(CrashRecord record, Digest digest, int most) throws IOException, DriveException {
    List<CrashState> all = list(record.timeline(), digest, most);
    return new Census(all, all == null ? estimate(record, digest) : BigDecimal.valueOf(all.size()));
  }

  /**
   * At each cut it starts from the state that has lost all, and adds each unit in turn to each
   * state so far. What a unit makes of a state depends only on the content, so equal ones can go at
   * once.
   */
  private static @Nullable List<CrashState> list(Timeline timeline, Digest digest, int most)
      throws IOException, DriveException {
    Map<Long, CrashState> all = new LinkedHashMap<>();
    long steps = SPARE_STEPS + (long) STEPS_A_STATE * most;
    for (int cut : timeline.cuts()) {
      List<Change> pending = timeline.pendingAt(cut);
      CrashState none = CrashState.at(cut).losing(pending);
      Map<Long, CrashState> here = new LinkedHashMap<>(Map.of(digest.of(none), none));
      for (Change change : pending) {
        for (int unit = 0; unit < change.units(); unit++) {
          steps -= here.size();
          if (here.size() > most || steps < 0) {
            return null;
          }
          for (CrashState state : List.copyOf(here.values())) {
            BitSet lost = state.lostUnitsOf(change);
            lost.clear(unit);
            CrashState next = timeline.legal(state.losing(change, lost));
            here.putIfAbsent(digest.of(next), next);
          }
        }
      }
      here.forEach(all::putIfAbsent);
      if (all.size() > most) {
        return null;
      }
    }
    return List.copyOf(all.values());
  }

  /**
   * Each place has one choice more than it has pending versions, and a cut has the product. A
   * change adds the states that have some of it, and a mark makes all states new. It overlooks that
   * blocks may return to an older content. The numbers are kept as logarithms.
   */
  private static BigDecimal estimate(CrashRecord record, Digest digest)
      throws IOException, DriveException {
    Timeline timeline = record.timeline();
    Map<Long, Integer> versions = new HashMap<>();
    NavigableMap<Integer, List<long[]>> becomingDurable = new TreeMap<>();
    double atCut = 0;
    double total = 0;
    Iterator<Change> changes = timeline.changes().iterator();
    for (int time = 0; time < timeline.length(); time++) {
      if (timeline.countChangesBefore(time + 1) > timeline.countChangesBefore(time)) {
        Change change = changes.next();
        long[] places = placesOf(change, digest);
        double growth = 0;
        for (long place : places) {
          growth += Math.log1p(1.0 / versions.merge(place, 1, Integer::sum));
        }
        atCut += growth;
        total = growth == 0 ? total : add(total, atCut + Math.log(-Math.expm1(-growth)));
        becomingDurable.computeIfAbsent(change.durableAt, key -> new ArrayList<>()).add(places);
      } else if (timeline.countMarksBefore(time + 1) > timeline.countMarksBefore(time)) {
        total = add(total, atCut);
      }
      for (long[] places :
          Objects.requireNonNullElse(becomingDurable.remove(time), List.<long[]>of())) {
        for (long place : places) {
          atCut -= Math.log1p(1.0 / Objects.requireNonNull(versions.get(place)));
          versions.computeIfPresent(place, (key, count) -> count == 1 ? null : count - 1);
        }
      }
    }
    double digits = total / Math.log(10);
    return new BigDecimal(Math.pow(10, digits % 1), new MathContext(2))
        .scaleByPowerOfTen((int) digits);
  }

  /**
   * A zone is one place, as is an atomic write or an unmap. A unit that changes nothing has none.
   */
  private static long[] placesOf(Change change, Digest digest) throws IOException, DriveException {
    LongStream.Builder places = LongStream.builder();
    CrashState before = CrashState.at(change.time);
    for (int unit = 0; unit < change.units(); unit++) {
      long from = change.startOfUnit(unit);
      long to = change.startOfUnit(unit + 1);
      if (change.zone >= 0) {
        places.add(change.zone);
      } else if (change.hashOf(from, to) != digest.of(from, to, before)) {
        places.add(change.kind == Entry.Kind.WRITE ? from : ~(long) change.index);
      }
    }
    return places.build().toArray();
  }

  private static double add(double one, double other) {
    return Math.max(one, other) + Math.log1p(Math.exp(-Math.abs(one - other)));
  }
}
