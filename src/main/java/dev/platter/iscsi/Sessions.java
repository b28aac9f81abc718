package dev.platter.iscsi;

import dev.platter.iscsi.keys.Chap;
import dev.platter.iscsi.keys.ChapSecrets;
import dev.platter.iscsi.keys.Refusal;
import dev.platter.iscsi.keys.Terms;
import dev.platter.scsi.NexusId;
import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The targets, and the connections to them. Any thread may plug a target in or look for one; all
 * else is the event loop's.
 */
final class Sessions {
  static final int MAX_SESSIONS = 1024;
  static final int MAX_LOGINS = 64;

  private final List<Portal> portals;
  private final @Nullable ChapSecrets secrets;
  private final Random random;
  private final Supplier<Executor> workers;
  private final Semaphore sharedBytes;
  private final Semaphore sharedBacklog;
  private final SortedMap<String, Connector> targets = new ConcurrentSkipListMap<>();
  private final Set<Link> logins = new LinkedHashSet<>();

  /** Until their nexus has been closed, which may be after their connection. */
  private final List<Session> sessions = new ArrayList<>();

  private int handle;
  private Runnable whenNoneIsLeft = () -> {};

  /**
   * Starts with no target.
   *
   * @param portals as they come to be bound
   * @param workers gives each session a thread, on which it may wait for the drive
   * @param sharedBytes the buffers that sessions may take beyond their own. Half as much again is
   *     for the immediate data of the commands that wait for those
   */
  Sessions(
      List<Portal> portals,
      @Nullable ChapSecrets secrets,
      Random random,
      Supplier<Executor> workers,
      int sharedBytes) {
    this.portals = portals;
    this.secrets = secrets;
    this.random = random;
    this.workers = workers;
    this.sharedBytes = new Semaphore(sharedBytes);
    sharedBacklog = new Semaphore(sharedBytes / 2);
  }

  void plug(String target, Connector connector) {
    targets.put(target, connector);
  }

  void unplug(String target) {
    targets.remove(target);
  }

  boolean hasTarget(String target) {
    return targets.containsKey(target);
  }

  /** The oldest login gives way, so that idle connections cannot keep others out. */
  void accept(Channel channel, int portal) {
    Link link = new Link(channel);
    if (logins.size() == MAX_LOGINS) {
      Link oldest = logins.iterator().next();
      logins.remove(oldest);
      oldest.evict("too many others are logging in");
    }
    logins.add(link);
    channel
        .pipeline()
        .addLast(new PduDecoder(link), new Login(link, this, portal, new Chap(secrets, random)));
  }

  void endLogin(Link link) {
    logins.remove(link);
  }

  /** A TSIH, which is never zero. */
  int nextHandle() {
    handle = handle % 0xFFFF + 1;
    return handle;
  }

  /**
   * It takes the place of any session of the same nexus (RFC 7143, 6.3.5). Without a target, it is
   * for discovery. {@code endLogin} runs once it can take requests.
   */
  Session open(
      Link link, String target, NexusId id, int connectionId, Terms terms, Runnable endLogin)
      throws Refusal {
    Connector connector = targets.get(target);
    Refusal.unless(
        connector != null || target.isEmpty(), Refusal.NOT_FOUND, "its target has been detached");
    List<Session> replaced =
        sessions.stream()
            .filter(old -> connector != null && old.target.equals(target) && old.id.equals(id))
            .toList();
    Refusal.unless(
        sessions.size() < MAX_SESSIONS || replaced.size() == 1,
        Refusal.OUT_OF_RESOURCES,
        "there are " + MAX_SESSIONS + " sessions already");
    replaced.forEach(old -> old.link.close());
    // One thread for both, so that the old nexus has gone before the new one comes.
    Commands commands =
        connector == null
            ? null
            : new Commands(
                link,
                replaced.isEmpty() ? workers.get() : replaced.get(0).worker(),
                new BufferBudget(sharedBytes),
                new BufferBudget(sharedBacklog),
                terms);
    Session session = new Session(link, this, target, id, connectionId, commands);
    replaced.forEach(Session::end);
    sessions.add(session);
    watchForSilence(link, target, id, session::end);
    session.start(() -> Objects.requireNonNull(connector).connect(id), endLogin);
    return session;
  }

  /** A connection for discovery is silent where all targets are. */
  void watchForSilence(Link link, String target, NexusId id, Runnable whenMet) {
    Connector own = targets.get(target);
    link.setSilence(
        () ->
            target.isEmpty()
                ? !targets.isEmpty()
                    && targets.values().stream().allMatch(each -> each.isSilent(id))
                : own != null && own.isSilent(id),
        () -> {
          (own == null ? targets.values() : List.of(own)).forEach(each -> each.noteSilence(id));
          whenMet.run();
        });
  }

  void forget(Session session) {
    sessions.remove(session);
    if (sessions.isEmpty()) {
      whenNoneIsLeft.run();
    }
  }

  /** Closes every connection, and runs something once all sessions have given up their nexus. */
  void shutDown(Runnable then) {
    whenNoneIsLeft = then;
    List.copyOf(logins).forEach(Link::close);
    closeAll(target -> true);
    if (sessions.isEmpty()) {
      then.run();
    }
  }

  void closeAll(Predicate<String> target) {
    List.copyOf(sessions).stream()
        .filter(session -> target.test(session.target))
        .forEach(session -> session.link.close());
  }

  /**
   * The pairs that SendTargets gives for some targets, with the portals that the asker can reach.
   */
  List<String> describe(Predicate<String> wanted, Channel asker) {
    List<String> pairs = new ArrayList<>();
    for (String target : targets.keySet()) {
      if (wanted.test(target)) {
        pairs.add("TargetName=" + target);
        for (int i = 0; i < portals.size(); i++) {
          String address = portals.get(i).seenFrom(asker.localAddress());
          if (address != null) {
            pairs.add("TargetAddress=" + address + "," + (i + 1));
          }
        }
      }
    }
    return pairs;
  }
}
