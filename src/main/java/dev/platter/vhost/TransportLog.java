package dev.platter.vhost;

import dev.platter.runtime.RateLimitedLog;
import org.slf4j.event.Level;

/** A server's lines in the log. Each kind has a limit of its own, so that none can hide another. */
final class TransportLog {
  /** Something cost a request. */
  final RateLimitedLog refusals = new RateLimitedLog(Level.WARN);

  /** Something cost a queue or a connection. */
  final RateLimitedLog failures = new RateLimitedLog(Level.ERROR);

  final RateLimitedLog warnings = new RateLimitedLog(Level.WARN);
  final RateLimitedLog bugs = new RateLimitedLog(Level.ERROR);
}
