package dev.platter.crash.state;

import dev.platter.drive.DriveException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the states to check, each once. The two that a checker must pass come first. Then the
 * families take turns, and each sweeps the timeline from its start, so that a state lies near the
 * last. If all states fit the budget, all come.
 */
public final class StatePlan {
  /** It counts exactly up to here, even with a smaller budget. */
  private static final int LEAST_COUNTED = 5000;

  private static final int MAX_TURN = 1000;

  /** It gives up on chance after so many turns without a new state. */
  private static final int MAX_IDLE_TURNS = 20;

  private static final int MAX_SWEEPS = 64;

  private final Timeline timeline;
  private final Digest digest;
  private final Census census;
  private final int budget;
  private final Random random;
  private final List<Integer> cuts;
  private final List<Sampler> samplers = new ArrayList<>();
  private final Set<Long> seen = new HashSet<>();
  private final Deque<CrashState> ready = new ArrayDeque<>();
  private int turns;
  private int idleTurns;

  public StatePlan(CrashRecord record, int budget, long seed) throws IOException {
    this.budget = budget;
    timeline = record.timeline();
    digest = new Digest(record);
    random = new Random(new SplittableRandom(seed).nextLong());
    cuts = timeline.cuts();
    int[] pending = timeline.countPending();
    for (Family family : Family.values()) {
      samplers.add(new Sampler(family, pending));
    }
    try {
      census = Census.of(record, digest, Math.max(budget, LEAST_COUNTED));
      offer(CrashState.at(0));
      offer(CrashState.at(timeline.length()));
    } catch (DriveException e) {
      throw unreadable(e);
    }
  }

  public BigDecimal existing() {
    return census.count();
  }

  /** Whether {@link #existing} was counted, and not estimated. */
  public boolean isExact() {
    return census.all() != null;
  }

  /** How many it is going to give, at most. */
  public int size() {
    return isExact() ? Math.min(budget, existing().intValue()) : budget;
  }

  /** Null after the last. */
  public @Nullable CrashState next() throws IOException {
    try {
      while (ready.isEmpty() && seen.size() < size() && idleTurns < MAX_IDLE_TURNS) {
        samplers.get(turns++ % samplers.size()).takeTurn();
        idleTurns = ready.isEmpty() ? idleTurns + 1 : 0;
      }
      List<CrashState> all = census.all();
      for (int i = 0;
          all != null && idleTurns == MAX_IDLE_TURNS && i < all.size() && seen.size() < size();
          i++) {
        offer(all.get(i));
      }
      return ready.poll();
    } catch (DriveException e) {
      throw unreadable(e);
    }
  }

  private void offer(CrashState state) throws IOException, DriveException {
    if (seen.add(digest.of(state))) {
      ready.add(state);
    }
  }

  private static IOException unreadable(DriveException e) {
    return new IOException(
        "cannot read the record (" + e.getMessage() + "); check the host's disk", e);
  }

  /** Draws each member of a family once, spread evenly over the timeline at any time. */
  private final class Sampler {
    private final Family family;

    /** For each cut, the number of members before it; and then that of all. */
    private final long[] firsts;

    private final long stride;
    private long position;
    private long left;

    Sampler(Family family, int[] pending) {
      this.family = family;
      firsts = new long[pending.length + 1];
      for (int i = 0; i < pending.length; i++) {
        firsts[i + 1] = firsts[i] + family.sizeFor(pending[i]);
      }
      left = firsts[pending.length];
      // Steps of the golden section leave no large gap, and these reach every member.
      BigInteger size = BigInteger.valueOf(Math.max(1, left));
      stride =
          LongStream.iterate((long) (left * 0.618), next -> next + 1)
              .filter(next -> BigInteger.valueOf(next).gcd(size).equals(BigInteger.ONE))
              .findFirst()
              .orElseThrow();
      position = random.nextLong(size.longValue());
    }

    void takeTurn() throws IOException, DriveException {
      int wanted = (int) Math.min(MAX_TURN, Math.ceil((size() - seen.size()) * family.share));
      // Many members are equal to earlier ones, so it may take several sweeps.
      for (int sweeps = 0; ready.size() < wanted && left > 0 && sweeps < MAX_SWEEPS; sweeps++) {
        long[] drawn = new long[(int) Math.min(left, wanted - ready.size())];
        left -= drawn.length;
        Arrays.setAll(drawn, i -> position = (position + stride) % firsts[cuts.size()]);
        Arrays.sort(drawn);
        int place = -1;
        List<Change> pending = List.of();
        for (long number : drawn) {
          while (place < 0 || firsts[place + 1] <= number) {
            place++;
            pending = firsts[place + 1] > number ? timeline.pendingAt(cuts.get(place)) : pending;
          }
          offer(
              timeline.legal(
                  family.member(
                      CrashState.at(cuts.get(place)),
                      pending,
                      (int) (number - firsts[place]),
                      random)));
        }
      }
      List<CrashState> sorted =
          ready.stream().sorted(Comparator.comparingInt(CrashState::cut)).toList();
      ready.clear();
      ready.addAll(sorted);
    }
  }
}
