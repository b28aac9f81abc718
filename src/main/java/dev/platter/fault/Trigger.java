package dev.platter.fault;

import dev.platter.input.Fields;
import java.util.SplittableRandom;

/** Decides which of a rule's matches it fires on, and counts them. */
final class Trigger {
  private final long count;
  private final long after;
  private final long every;
  private final double probability;
  private final SplittableRandom random;
  private long matches;
  private long hits;

  Trigger(Fields fields, long defaultCount, long defaultSeed) {
    count = fields.number("count", 1, Long.MAX_VALUE, defaultCount);
    after = fields.number("after", 0, Long.MAX_VALUE, 0);
    every = fields.number("every", 1, Long.MAX_VALUE, 1);
    probability = fields.fraction("probability", 1);
    random =
        new SplittableRandom(fields.number("seed", Long.MIN_VALUE, Long.MAX_VALUE, defaultSeed));
  }

  synchronized boolean fires() {
    matches++;
    boolean fires =
        hits < count
            && matches > after
            && (matches - after) % every == 0
            && random.nextDouble() < probability;
    hits += fires ? 1 : 0;
    return fires;
  }

  synchronized int nextRandom(int bound) {
    return random.nextInt(bound);
  }

  synchronized long matches() {
    return matches;
  }

  synchronized long hits() {
    return hits;
  }
}
