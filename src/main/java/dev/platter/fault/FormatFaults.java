package dev.platter.fault;

import dev.platter.drive.format.FormatJob;
import dev.platter.fault.Effect.OnFormat;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Applies the rules on formats. Each is consulted once in a job, when the job has reached it. */
final class FormatFaults implements FormatJob.ProgressHook {
  private final Supplier<List<FaultRule>> rules;
  private final Runnable cutPower;
  private final Set<Integer> consulted = new HashSet<>();
  private @Nullable FaultRule stalledBy;
  private boolean losingPower;

  FormatFaults(Supplier<List<FaultRule>> rules, Runnable cutPower) {
    this.rules = rules;
    this.cutPower = cutPower;
  }

  @Override
  public synchronized void jobBegins() {
    consulted.clear();
    stalledBy = null;
    losingPower = false;
  }

  @Override
  public synchronized Verdict at(double progress) {
    if (stalledBy != null || losingPower) {
      return Verdict.WAIT;
    }
    for (FaultRule rule : rules.get()) {
      if (rule.effect() instanceof OnFormat fault
          && progress >= fault.at()
          && consulted.add(rule.id())
          && rule.trigger().fires()) {
        switch (fault.fate()) {
          case FAIL -> {
            return Verdict.FAIL;
          }
          case STALL -> stalledBy = rule;
          case POWER_CUT -> {
            losingPower = true;
            // The cut waits for this thread to end.
            new Thread(cutPower, "power-cut").start();
          }
        }
        return Verdict.WAIT;
      }
    }
    return Verdict.GO_ON;
  }

  synchronized @Nullable FaultRule stalledBy() {
    return stalledBy;
  }

  /** Returns whether a job was stalled by such a rule. */
  synchronized boolean release(IntPredicate ruleIds) {
    boolean releases = stalledBy != null && ruleIds.test(stalledBy.id());
    if (releases) {
      stalledBy = null;
    }
    return releases;
  }
}
