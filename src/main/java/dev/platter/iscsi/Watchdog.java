package dev.platter.iscsi;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Drops a peer that owes its session something and does not get on with it. Each debt is watched by
 * itself, so that a ping cannot stand in for data.
 */
final class Watchdog {
  /** A debt lasts this long at least, and twice as long at most. */
  static final Duration PERIOD = Duration.ofSeconds(30);

  /**
   * Something that the peer has to do.
   *
   * @param position changes when it gets on
   */
  private record Debt(String neglect, long position) {}

  private final Link link;

  /** Null for discovery, which has nothing to wait for. */
  private final @Nullable Commands commands;

  private List<Debt> earlier = List.of();
  private Future<?> next;

  Watchdog(Link link, @Nullable Commands commands) {
    this.link = link;
    this.commands = commands;
    next = link.after(PERIOD, this::check);
  }

  void stop() {
    next.cancel(false);
  }

  private void check() {
    List<Debt> debts = debts();
    Optional<Debt> stale = debts.stream().filter(earlier::contains).findFirst();
    if (stale.isEmpty()) {
      earlier = debts;
      next = link.after(PERIOD, this::check);
    } else {
      link.drop("it has " + stale.get().neglect() + " for " + PERIOD.toSeconds() + " s");
    }
  }

  private List<Debt> debts() {
    List<Debt> debts = new ArrayList<>();
    boolean isRead = link.channel.isWritable();
    if (!isRead || (commands != null && commands.isSending())) {
      debts.add(new Debt("taken nothing", link.pdusSent));
    }
    if (isRead && (link.hasPartOfAPdu || commands == null)) {
      debts.add(new Debt("sent no whole PDU", link.pdusReceived));
    }
    Solicitation oldest = commands == null ? null : commands.oldestSolicitation();
    if (isRead && oldest != null) {
      debts.add(new Debt("left an R2T unanswered", oldest.position()));
    }
    return debts;
  }
}
