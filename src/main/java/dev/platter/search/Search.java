package dev.platter.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Checks cases. The first failure of each kind counts only if it comes again from a fresh start,
 * since a checker may trip over what an earlier check has left.
 */
public final class Search<C> {
  /** Makes a failing case simpler. */
  public interface Shrinker<C> {
    C shrink(C failing, Reduction.Trial<C> trial) throws IOException;
  }

  /** A group of like failures, with its simplest. */
  public static final class Finding<C> {
    public C example;
    public Verdict verdict;
    public int cases = 1;

    Finding(C example, Verdict verdict) {
      this.example = example;
      this.verdict = verdict;
    }
  }

  /** Each costs two fresh starts and the trials. */
  private static final int MAX_FINDINGS = 10;

  private static final int MAX_TRIALS = 200;
  private static final int MAX_SLOW_TRIALS = 6;

  private final Checker<C> checker;
  private final Shrinker<C> shrinker;
  private final List<Finding<C>> findings = new ArrayList<>();
  private final Map<String, Finding<C>> byLikeness = new HashMap<>();
  private int checked;
  private int unconfirmed;
  private int ungrouped;
  private int trialsLeft;

  public Search(Checker<C> checker, Shrinker<C> shrinker) {
    this.checker = checker;
    this.shrinker = shrinker;
  }

  /** For a case that any checker should pass. */
  public Verdict checkControl(C control) throws IOException {
    Verdict verdict = checker.check(control);
    verdict = verdict.hasFailed() && checked > 0 ? confirm(control) : verdict;
    checked++;
    return verdict;
  }

  public void check(C subject) throws IOException {
    Verdict first = checker.check(subject);
    boolean isNew = first.hasFailed() && !byLikeness.containsKey(first.likeness());
    Verdict verdict = isNew && findings.size() < MAX_FINDINGS ? confirm(subject) : first;
    checked++;
    Finding<C> like = byLikeness.get(verdict.likeness());
    if (like != null) {
      like.cases++;
    } else if (verdict.hasFailed() && findings.size() == MAX_FINDINGS) {
      ungrouped++;
    } else if (verdict.hasFailed()) {
      Finding<C> finding = new Finding<>(subject, verdict);
      findings.add(finding);
      byLikeness.put(verdict.likeness(), finding);
      shrink(finding);
    }
  }

  public List<Finding<C>> findings() {
    return findings;
  }

  public int checked() {
    return checked;
  }

  /** The cases that failed, and then passed from a fresh start. */
  public int unconfirmed() {
    return unconfirmed;
  }

  /** With those that failed in other ways once there were too many findings to look into them. */
  public int failed() {
    return ungrouped + findings.stream().mapToInt(finding -> finding.cases).sum();
  }

  private Verdict confirm(C subject) throws IOException {
    checker.close();
    Verdict verdict = checker.check(subject);
    unconfirmed += verdict.hasFailed() ? 0 : 1;
    return verdict;
  }

  private void shrink(Finding<C> finding) throws IOException {
    String likeness = finding.verdict.likeness();
    trialsLeft = finding.verdict.hasTimedOut() ? MAX_SLOW_TRIALS : MAX_TRIALS;
    C simpler =
        shrinker.shrink(
            finding.example,
            subject -> trialsLeft-- > 0 && checker.check(subject).likeness().equals(likeness));
    if (!simpler.equals(finding.example)) {
      checker.close();
      Verdict verdict = checker.check(simpler);
      if (verdict.likeness().equals(likeness)) {
        finding.example = simpler;
        finding.verdict = verdict;
      }
    }
  }
}
