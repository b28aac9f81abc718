package dev.platter.runtime;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Writes one kind of line to the log: the first eight, and then the 16th, the 32nd and so on. For
 * whatever a guest or a failing host can cause without end. Any thread may use it.
 */
public final class RateLimitedLog {
  private static final Logger LOG = LoggerFactory.getLogger(RateLimitedLog.class);
  private static final int IN_FULL = 8;

  private final Level level;
  private final AtomicLong count = new AtomicLong();

  public RateLimitedLog(Level level) {
    this.level = level;
  }

  public void write(String line) {
    write(line, null);
  }

  /** With the stack trace of a cause. */
  public void write(String line, @Nullable Throwable cause) {
    long number = count.incrementAndGet();
    if (number <= IN_FULL || Long.bitCount(number) == 1) {
      LOG.atLevel(level)
          .setCause(cause)
          .log("{}{}", line, number < IN_FULL ? "" : " (" + number + " so far)");
    }
  }
}
