package dev.platter.crash.state;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** The kinds of state, with the likeliest first. Each numbers its members at a cut from 0. */
enum Family {
  /** None of the pending writes, and all of them. */
  EXTREMES(0.5) {
    @Override
    long sizeFor(int pending) {
      return 2;
    }

    @Override
    CrashState member(CrashState whole, List<Change> pending, int number, Random random) {
      return number == 0 ? whole.losing(pending) : whole;
    }
  },

  /** What a drive leaves that keeps the order of its writes. */
  PREFIXES(0.2) {
    @Override
    long sizeFor(int pending) {
      return Math.max(0, pending - 1);
    }

    @Override
    CrashState member(CrashState whole, List<Change> pending, int number, Random random) {
      return whole.losing(pending.subList(number + 1, pending.size()));
    }
  },

  /** All but one write, and one alone. They find a missing order between two. */
  SINGLES(0.5) {
    @Override
    long sizeFor(int pending) {
      return pending < 2 ? 0 : 2L * pending;
    }

    @Override
    CrashState member(CrashState whole, List<Change> pending, int number, Random random) {
      Change one = pending.get(number / 2);
      return number % 2 == 0
          ? whole.losing(List.of(one))
          : whole.losing(pending).losing(one, new BitSet());
    }
  },

  /** All, but for the start or the end of one write. */
  TEARS(0.3) {
    @Override
    long sizeFor(int pending) {
      return 2L * pending;
    }

    @Override
    CrashState member(CrashState whole, List<Change> pending, int number, Random random) {
      Change one = pending.get(number / 2);
      if (one.units() == 1) {
        return whole;
      }
      int split = random.nextInt(1, one.units());
      BitSet lost = new BitSet();
      lost.set(number % 2 == 0 ? split : 0, number % 2 == 0 ? one.units() : split);
      return whole.losing(one, lost);
    }
  },

  /** Any of the writes up to some point, and in half of the states some torn anywhere. */
  CHANCE(1) {
    @Override
    long sizeFor(int pending) {
      return pending * DRAWS_A_WRITE;
    }

    @Override
    CrashState member(CrashState whole, List<Change> pending, int number, Random random) {
      int issued = random.nextBoolean() ? pending.size() : 1 + random.nextInt(pending.size());
      double share = random.nextDouble();
      List<Change> lost = new ArrayList<>(pending.subList(issued, pending.size()));
      pending.subList(0, issued).stream()
          .filter(change -> random.nextDouble() < share)
          .forEach(lost::add);
      CrashState state = whole.losing(lost);
      for (int tears = random.nextInt(-2, 4); tears > 0; tears--) {
        Change one = pending.get(random.nextInt(issued));
        BitSet units = new BitSet();
        IntStream.range(0, one.units()).forEach(unit -> units.set(unit, random.nextBoolean()));
        state = state.losing(one, units);
      }
      return state;
    }
  };

  private static final long DRAWS_A_WRITE = 1024;

  /** How much of the budget that is left it may take in one turn, so that the others get theirs. */
  final double share;

  Family(double share) {
    this.share = share;
  }

  abstract long sizeFor(int pending);

  /** It may lose from the middle of a zone; {@link Timeline#legal} mends that. */
  abstract CrashState member(CrashState whole, List<Change> pending, int number, Random random);
}
