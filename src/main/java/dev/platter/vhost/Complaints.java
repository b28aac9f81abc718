package dev.platter.vhost;

import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A server's lines in the log. Each kind gets ever rarer, so that no guest can flood it. */
final class Complaints {
  private static final Logger LOG = LoggerFactory.getLogger(Complaints.class);
  private static final int IN_FULL = 8;

  private final AtomicLong refusals = new AtomicLong();
  private final AtomicLong warnings = new AtomicLong();
  private final AtomicLong failures = new AtomicLong();
  private final AtomicLong bugs = new AtomicLong();

  /** Something cost a request. */
  void refusal(String what) {
    long count = refusals.incrementAndGet();
    if (isDue(count)) {
      LOG.warn("{} ({} so far)", what, count);
    }
  }

  void warning(String what) {
    if (isDue(warnings.incrementAndGet())) {
      LOG.warn("{}", what);
    }
  }

  /** Something cost a queue or a connection. */
  void failure(String what) {
    long count = failures.incrementAndGet();
    if (isDue(count)) {
      LOG.error("{} ({} so far)", what, count);
    }
  }

  void bug(String what, Throwable cause) {
    long count = bugs.incrementAndGet();
    if (isDue(count)) {
      LOG.error("{} ({} so far)", what, count, cause);
    }
  }

  private static boolean isDue(long count) {
    return count <= IN_FULL || Long.bitCount(count) == 1;
  }
}
