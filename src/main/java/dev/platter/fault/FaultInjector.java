package dev.platter.fault;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.drive.DriveException;
import dev.platter.input.FieldException;
import dev.platter.runtime.Scheduler;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.scsi.dispatch.Target;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The fault rules of one target. Any thread may use it. */
public final class FaultInjector {
  /**
   * A rule and what it has done.
   *
   * @param waiting the commands that it is holding or delaying now
   */
  public record Report(int id, Map<String, String> rule, long matches, long hits, int waiting) {}

  public static final int MAX_RULES = 1024;
  public static final List<String> FIELDS = FaultRule.FIELDS;
  private static final Logger LOG = LoggerFactory.getLogger(FaultInjector.class);

  private final Target target;
  private final Scheduler scheduler;
  private final HeldCommands waiting = new HeldCommands();
  private final FormatFaults formatFaults;
  private volatile List<FaultRule> rules = List.of();
  private volatile RuleIndex index;
  private int lastId;

  public FaultInjector(Target target, Scheduler scheduler) {
    this.target = target;
    this.scheduler = scheduler;
    index = new RuleIndex(rules, target.table());
    formatFaults = new FormatFaults(() -> rules, this::cutPowerInAFormat);
    target.unit().drive().setProgressHook(formatFaults);
    target.unit().spindle().setSpinUpTime(this::spinUpTime);
  }

  /** Adds an initiator whose commands the rules see. */
  public Nexus connect() {
    return new FaultyNexus(this, target, waiting, scheduler);
  }

  /** Adds a rule, given as an object of {@link #FIELDS}, or throws a FieldException. */
  public synchronized Report add(JsonNode fields) {
    FaultRule rule = parse(fields, rules.size());
    install(Stream.concat(rules.stream(), Stream.of(rule)).toList());
    return report(rule);
  }

  /**
   * Adds the rules of a file to a drive that has just been powered on, as if they had been there.
   */
  public synchronized void load(RuleFile file, int targetNumber, int targets) {
    List<FaultRule> all = new ArrayList<>(rules);
    file.forEachRule(targetNumber, targets, fields -> all.add(parse(fields, all.size())));
    install(all);
    target.unit().exclusively(target.unit().spindle()::spinUp);
  }

  public List<Report> list() {
    return rules.stream().map(this::report).toList();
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

  /** As {@link Target#cutPower}, and it ends the commands that are waiting too. */
  public int cutPower(double probability, long seed) throws DriveException {
    try {
      return target.cutPower(probability, seed);
    } finally {
      waiting.fail(entry -> true, Task.Failure.RESET);
    }
  }

  /** As {@link Target#unplug}, after releasing the commands that are waiting. */
  public void unplug() {
    clear(id -> true);
    target.unplug();
  }

  RuleIndex index() {
    return index;
  }

  /** The first rule with such an effect that fires. */
  @Nullable FaultRule fire(Predicate<Effect> kind) {
    for (FaultRule rule : rules) {
      if (kind.test(rule.effect()) && rule.trigger().fires()) {
        return rule;
      }
    }
    return null;
  }

  private FaultRule parse(JsonNode fields, int present) {
    if (present == MAX_RULES) {
      throw new FieldException("rule", "a drive has at most " + MAX_RULES + "; clear some");
    }
    FaultRule rule = FaultRule.parse(fields, lastId + 1, target);
    lastId++;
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

  private Report report(FaultRule rule) {
    return new Report(
        rule.id(),
        rule.text(),
        rule.trigger().matches(),
        rule.trigger().hits(),
        waiting.count(entry -> entry.ruleId == rule.id()));
  }

  private Duration spinUpTime() {
    FaultRule rule = fire(effect -> effect instanceof Effect.SlowSpinUp);
    return rule == null ? Duration.ZERO : ((Effect.SlowSpinUp) rule.effect()).time();
  }

  private void cutPowerInAFormat() {
    try {
      cutPower(1, 0);
    } catch (DriveException e) {
      LOG.warn("the power cut could not undo the cached writes: {}", e.getMessage());
    }
  }
}
