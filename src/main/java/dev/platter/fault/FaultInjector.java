package dev.platter.fault;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.platter.drive.DriveException;
import dev.platter.input.FieldException;
import dev.platter.runtime.Scheduler;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.TaskSet;
import dev.platter.scsi.task.Wait;
import dev.platter.scsi.task.Waiting;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The fault rules of one target. Any thread may use it. */
public final class FaultInjector {
  /**
   * A rule and what it has done.
   *
   * @param waiting the commands that it is holding or delaying now
   * @param meaning the rule in words, as it was understood
   * @param warnings why it may not do what was meant
   */
  public record Report(
      int id,
      Map<String, String> rule,
      long matches,
      long hits,
      int waiting,
      String meaning,
      List<String> warnings) {}

  /** A rule with its words, which are worked out when it is added. */
  private record Described(FaultRule rule, String meaning, List<String> warnings) {}

  public static final int MAX_RULES = 1024;
  public static final List<String> FIELDS = FaultRule.FIELDS;

  private static final Predicate<QueuedTask> HELD =
      TaskSet.waitingFor(Wait.RULE, Wait.LOST, Wait.SPIN_UP);

  private final Target target;
  private final Scheduler scheduler;
  private final TaskSet tasks;
  private final FormatFaults formatFaults;
  private volatile List<FaultRule> rules = List.of();
  private volatile List<FaultRule> silences = List.of();
  private volatile RuleIndex index;
  private volatile PowerSupply power;
  private volatile boolean switchedOff;

  /**
   * What rules still had when the guest went away, up to a task set's worth. It is its own lock.
   */
  private final List<Waiting> orphans = new ArrayList<>();

  /** By number: the rules that there are, and the latest of those that have been cleared. */
  private final NavigableMap<Integer, Described> described = new TreeMap<>();

  private int lastId;

  public FaultInjector(Target target, Scheduler scheduler) {
    this.target = target;
    this.scheduler = scheduler;
    tasks = target.unit().tasks();
    power = target::cutPower;
    index = new RuleIndex(rules, target.table());
    formatFaults = new FormatFaults(() -> rules, () -> power.cutForARule(1, 0));
    target.unit().drive().formats().setProgressHook(formatFaults);
    target.unit().spindle().setSpinUpTime(this::spinUpTime);
  }

  /** Adds an initiator whose commands the rules see. */
  public Nexus connect() {
    return wrap(target.connect(), NexusId.local(0));
  }

  /** Likewise at a portal. */
  public Nexus connect(NexusId id) {
    return wrap(target.connect(id), id);
  }

  /** Lets the rules see the commands of an initiator that the target has already. */
  public Nexus wrap(Nexus nexus, NexusId id) {
    return new FaultyNexus(this, target, nexus, id, scheduler);
  }

  /** Adds a rule, given as an object of {@link #FIELDS}, or throws a FieldException. */
  public synchronized Report add(JsonNode fields) {
    FaultRule rule = parse(fields, rules);
    install(Stream.concat(rules.stream(), Stream.of(rule)).toList());
    return report(Objects.requireNonNull(described.get(rule.id())), List.of());
  }

  /** Adds a last rule that only listens, and returns its number. */
  public synchronized int listen(Listener listener) {
    FaultRule rule = parse(JsonNodeFactory.instance.objectNode().put("delay", "0"), rules);
    install(
        Stream.concat(rules.stream(), Stream.of(rule.with(DataEffects.listen(listener)))).toList());
    return rule.id();
  }

  /**
   * Adds the rules of a file to a drive that has just been powered on, as if they had been there.
   */
  public synchronized void load(RuleFile file, int targetNumber, int targets) {
    List<FaultRule> all = new ArrayList<>(rules);
    file.forEachRule(targetNumber, targets, fields -> all.add(parse(fields, all)));
    install(all);
    target.unit().exclusively(target.unit().spindle()::spinUp);
  }

  public synchronized List<Report> list() {
    List<Waiting> held = tasks.list(HELD);
    return rules.stream()
        .map(rule -> report(Objects.requireNonNull(described.get(rule.id())), held))
        .toList();
  }

  /** As {@link #list}, with the latest rules that have been cleared. */
  public synchronized List<Report> history() {
    List<Waiting> held = tasks.list(HELD);
    return described.values().stream().map(entry -> report(entry, held)).toList();
  }

  /** What rules are holding, delaying or stalling, or were when the guest went away, in words. */
  public List<String> held() {
    List<String> held = new ArrayList<>();
    List<Waiting> all;
    synchronized (orphans) {
      all = Stream.concat(orphans.stream(), tasks.list(HELD).stream()).toList();
    }
    for (Waiting task : all) {
      if (task.rule() != 0 || task.waitsFor() == Wait.SPIN_UP) {
        held.add(
            target.table().describe(task.cdb())
                + (task.rule() == 0 ? ", by a slow spin-up" : ", by rule " + task.rule()));
      }
    }
    FaultRule stalling = formatFaults.stalledBy();
    if (stalling != null && target.unit().formats().running() != null) {
      held.add("a format or sanitize, by rule " + stalling.id());
    }
    return held;
  }

  public boolean has(int id) {
    return rules.stream().anyMatch(rule -> rule.id() == id);
  }

  /** Removes rules, and lets what they hold go on. Returns how many it removed. */
  public synchronized int clear(IntPredicate ids) {
    int before = rules.size();
    install(rules.stream().filter(rule -> !ids.test(rule.id())).toList());
    release(ids);
    return before - rules.size();
  }

  /**
   * Lets the commands and the format that some rules hold go on, and returns how many. A silence
   * lasts.
   */
  public int release(IntPredicate ids) {
    IntPredicate silent = id -> silences.stream().anyMatch(rule -> rule.id() == id);
    return tasks.release(ids.and(silent.negate())) + (formatFaults.release(ids) ? 1 : 0);
  }

  /** Cuts the drive's supply, which is its own unless it has been given another. */
  public int cutPower(double probability, long seed) throws DriveException {
    return power.cut(probability, seed);
  }

  public void setPowerSupply(PowerSupply supply) {
    power = supply;
  }

  /**
   * While it is off, commands get no answer, ever. That suits only a guest that is going down too.
   */
  public void setSwitchedOff(boolean off) {
    switchedOff = off;
  }

  boolean isSwitchedOff() {
    return switchedOff;
  }

  /** Forgets what rules had when the last guest went away. */
  public void forgetOrphans() {
    synchronized (orphans) {
      orphans.clear();
    }
  }

  void noteOrphans(Runnable abort) {
    synchronized (orphans) {
      tasks.list(HELD.and(Task::isOrphan)).stream()
          .limit(tasks.depth() - orphans.size())
          .forEach(orphans::add);
      abort.run();
    }
  }

  /** Whether a rule keeps the drive from answering anything to an initiator. It never waits. */
  public boolean isSilent(NexusId id) {
    return !silences.isEmpty() && silences.stream().anyMatch(rule -> rule.origin().test(id));
  }

  /** Counts a connection that has met such a silence as a hit of its rule. */
  public void noteSilence(NexusId id) {
    fire(rule -> rule.isSilence() && rule.origin().test(id));
  }

  /** As {@link Target#unplug}, after releasing the commands that are waiting. */
  public void unplug() {
    boolean holdsAny = !tasks.list(TaskSet.waitingFor(Wait.RULE)).isEmpty();
    clear(id -> true);
    try {
      // Their VM may be paused.
      tasks.awaitReleased(holdsAny ? Duration.ofSeconds(1) : Duration.ZERO);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    target.unplug();
  }

  RuleIndex index() {
    return index;
  }

  /** The first such rule that fires. */
  @Nullable FaultRule fire(Predicate<FaultRule> kind) {
    for (FaultRule rule : rules) {
      if (kind.test(rule) && rule.trigger().fires()) {
        return rule;
      }
    }
    return null;
  }

  private FaultRule parse(JsonNode fields, List<FaultRule> present) {
    if (present.size() == MAX_RULES) {
      throw new FieldException("rule", "a drive has at most " + MAX_RULES + "; clear some");
    }
    FaultRule rule = FaultRule.parse(fields, lastId + 1, target, this::cutPower);
    lastId++;
    if (described.size() == 2 * MAX_RULES) {
      Set<Integer> inUse = present.stream().map(FaultRule::id).collect(Collectors.toSet());
      described.keySet().stream()
          .filter(id -> !inUse.contains(id))
          .findFirst()
          .ifPresent(described::remove);
    }
    described.put(
        rule.id(),
        new Described(
            rule, rule.meaning(target.table()), RuleWarnings.about(rule, present, target)));
    return rule;
  }

  private void install(List<FaultRule> next) {
    rules = List.copyOf(next);
    silences = next.stream().filter(FaultRule::isSilence).toList();
    index = new RuleIndex(next, target.table());
    List<FaultRule> predictions =
        next.stream().filter(rule -> rule.effect() instanceof Effect.Prediction).toList();
    predictions.stream()
        .filter(rule -> rule.trigger().hits() == 0)
        .forEach(rule -> rule.trigger().fires());
    target.unit().drive().health().injectPrediction(!predictions.isEmpty());
  }

  private Report report(Described entry, List<Waiting> held) {
    FaultRule rule = entry.rule();
    return new Report(
        rule.id(),
        rule.text(),
        rule.trigger().matches(),
        rule.trigger().hits(),
        (int) held.stream().filter(task -> task.rule() == rule.id()).count(),
        entry.meaning(),
        entry.warnings());
  }

  private Duration spinUpTime() {
    FaultRule rule = fire(each -> each.effect() instanceof Effect.SlowSpinUp);
    return rule == null ? Duration.ZERO : ((Effect.SlowSpinUp) rule.effect()).time();
  }
}
