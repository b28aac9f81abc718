package dev.platter.fault;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.drive.DriveException;
import dev.platter.input.FieldException;
import dev.platter.runtime.Scheduler;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.Command;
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

  private final Target target;
  private final Scheduler scheduler;
  private final HeldCommands waiting = new HeldCommands();
  private final FormatFaults formatFaults;
  private volatile List<FaultRule> rules = List.of();
  private volatile RuleIndex index;
  private volatile PowerSupply power = this::cyclePower;
  private volatile boolean switchedOff;

  /** By number: the rules that there are, and the latest of those that have been cleared. */
  private final NavigableMap<Integer, Described> described = new TreeMap<>();

  private int lastId;

  public FaultInjector(Target target, Scheduler scheduler) {
    this.target = target;
    this.scheduler = scheduler;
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
    return new FaultyNexus(this, target, nexus, id, waiting, scheduler);
  }

  /** Adds a rule, given as an object of {@link #FIELDS}, or throws a FieldException. */
  public synchronized Report add(JsonNode fields) {
    FaultRule rule = parse(fields, rules);
    install(Stream.concat(rules.stream(), Stream.of(rule)).toList());
    return report(Objects.requireNonNull(described.get(rule.id())));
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
    return rules.stream()
        .map(rule -> report(Objects.requireNonNull(described.get(rule.id()))))
        .toList();
  }

  /** As {@link #list}, with the latest rules that have been cleared. */
  public synchronized List<Report> history() {
    return described.values().stream().map(this::report).toList();
  }

  /** What rules are holding, delaying or stalling now, in words. */
  public List<String> held() {
    List<String> held = new ArrayList<>();
    for (HeldCommands.Entry entry : waiting.list()) {
      byte[] cdb = entry.task.cdb();
      Command command = target.table().find(cdb);
      String name = command == null ? "opcode %02Xh".formatted(cdb[0]) : command.name();
      if (command != null && command.has(Command.Trait.HAS_RANGE)) {
        name +=
            " lba "
                + Long.toUnsignedString(CdbLayout.of(cdb).lba(cdb))
                + " blocks "
                + CdbLayout.of(cdb).count(cdb);
      }
      held.add(name + (entry.ruleId == 0 ? ", by a slow spin-up" : ", by rule " + entry.ruleId));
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

  /** Lets the commands and the format that some rules hold go on, and returns how many. */
  public int release(IntPredicate ids) {
    return waiting.release(entry -> ids.test(entry.ruleId)) + (formatFaults.release(ids) ? 1 : 0);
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

  /** Drops the commands that rules hold for a guest that has gone. */
  public void dropHeldCommands() {
    waiting.fail(entry -> true, Task.Failure.RESET);
  }

  /** As {@link Target#cutPower}, and it ends the commands that are waiting too. */
  public int cyclePower(double probability, long seed) throws DriveException {
    try {
      return target.cutPower(probability, seed);
    } finally {
      dropHeldCommands();
    }
  }

  /** As {@link Target#unplug}, after releasing the commands that are waiting. */
  public void unplug() {
    clear(id -> true);
    target.unplug();
    waiting.fail(entry -> true, Task.Failure.BAD_TARGET);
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
    index = new RuleIndex(next, target.table());
    List<FaultRule> predictions =
        next.stream().filter(rule -> rule.effect() instanceof Effect.Prediction).toList();
    predictions.stream()
        .filter(rule -> rule.trigger().hits() == 0)
        .forEach(rule -> rule.trigger().fires());
    target.unit().drive().health().injectPrediction(!predictions.isEmpty());
  }

  private Report report(Described entry) {
    FaultRule rule = entry.rule();
    return new Report(
        rule.id(),
        rule.text(),
        rule.trigger().matches(),
        rule.trigger().hits(),
        waiting.count(held -> held.ruleId == rule.id()),
        entry.meaning(),
        entry.warnings());
  }

  private Duration spinUpTime() {
    FaultRule rule = fire(each -> each.effect() instanceof Effect.SlowSpinUp);
    return rule == null ? Duration.ZERO : ((Effect.SlowSpinUp) rule.effect()).time();
  }
}
