package dev.platter.vhost;

import dev.platter.linux.EventFd;
import org.jspecify.annotations.Nullable;

/** A ring's call or error eventfd, which the front end may replace or remove at any time. */
final class Notifier {
  private volatile @Nullable EventFd current;

  void replace(@Nullable EventFd next) {
    EventFd previous = current;
    current = next;
    if (previous != null) {
      previous.close();
    }
  }

  void signal() {
    EventFd target = current;
    if (target != null) {
      target.signal();
    }
  }
}
