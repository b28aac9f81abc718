package dev.platter.fault;

import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import java.util.List;
import java.util.SplittableRandom;
import java.util.StringJoiner;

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
    for (String other : List.of("count", "after", "every", "probability")) {
      if (fields.has("nth") && fields.has(other)) {
        throw new FieldException("nth", "does not go with " + other);
      }
    }
    count = fields.number("count", 1, Long.MAX_VALUE, fields.has("nth") ? 1 : defaultCount);
    after =
        fields.number("after", 0, Long.MAX_VALUE, fields.number("nth", 1, Long.MAX_VALUE, 1) - 1);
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

  boolean firesAlways() {
    return count == Long.MAX_VALUE && after == 0 && every == 1 && probability == 1;
  }

  boolean firesNever() {
    return probability == 0;
  }

  /** When it fires, in words. */
  String meaning() {
    StringJoiner words = new StringJoiner(", ").setEmptyValue("always");
    if (after > 0) {
      words.add("after " + after + (after == 1 ? " match" : " matches"));
    }
    if (every > 1) {
      words.add("on one in every " + every);
    }
    if (probability < 1) {
      words.add("with probability " + probability);
    }
    if (count < Long.MAX_VALUE) {
      words.add(count == 1 ? "once" : count + " times");
    }
    return words.toString();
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
