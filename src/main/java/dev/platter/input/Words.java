package dev.platter.input;

import java.math.BigDecimal;
import java.time.Duration;

/** Puts counts and times into sentences. */
public final class Words {
  private Words() {}

  /** Such as "1 flaw" or "2 flaws". */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** Such as "500 us", "1.5 ms" or "90 s". */
  public static String time(Duration time) {
    long nanos = time.toNanos();
    int digits = nanos >= 1_000_000_000 ? 9 : nanos >= 1_000_000 ? 6 : 3;
    return BigDecimal.valueOf(nanos, digits).stripTrailingZeros().toPlainString()
        + (digits == 9 ? " s" : digits == 6 ? " ms" : " us");
  }
}
