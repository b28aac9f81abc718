package dev.platter.crash;

import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.StatePlan;
import dev.platter.crash.state.Timeline;
import dev.platter.search.Checker;
import dev.platter.search.Search;
import dev.platter.search.Verdict;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Checks the states of a record, and reports and saves what fails. */
final class Examination {
  private static final String PICTURE = "timeline.svg";

  private final CrashRecord record;
  private final CrashJob job;
  private final Search<CrashState> search;

  Examination(CrashRecord record, Checker<CrashState> checker, CrashJob job) {
    this.record = record;
    this.job = job;
    search = new Search<>(checker, new StateShrinker(record.timeline()));
  }

  /** The folder of a saved failure, by its number from 1. */
  static Path placeOf(Path saved, int number) {
    return saved.resolve("failure-" + number);
  }

  CrashReport run() throws IOException {
    Timeline timeline = record.timeline();
    StatePlan plan = new StatePlan(record, job.states, job.seed);
    try {
      for (CrashState state = plan.next(); state != null; state = plan.next()) {
        job.progress.accept(search.checked(), plan.size());
        if (search.checked() == 0) {
          requirePass(state, "before the workload; it must pass there, with no marks");
        } else if (state.equals(CrashState.at(timeline.length())) && record.shortfall().isEmpty()) {
          requirePass(state, "after the workload, which has lost nothing; it must pass there");
        } else {
          search.check(state);
        }
      }
      job.progress.accept(search.checked(), search.checked());
    } catch (InterruptedIOException e) {
      if (!job.outfit.stop().isDone()) {
        throw e;
      }
    }
    List<CrashReport.Failure> failures = new ArrayList<>();
    for (Search.Finding<CrashState> finding : search.findings()) {
      failures.add(report(finding, failures.size() + 1));
    }
    if (job.save != null) {
      Files.writeString(
          job.save.resolve(PICTURE),
          TimelinePicture.draw(record, failures.isEmpty() ? null : search.findings().get(0)));
    }
    return new CrashReport(
        timeline.changes().size(),
        timeline.flushes().size(),
        timeline.marks().size(),
        search.checked(),
        plan.existing().max(BigDecimal.valueOf(search.checked())),
        plan.isExact(),
        job.seed,
        search.failed(),
        search.unconfirmed(),
        record.shortfall(),
        failures);
  }

  private void requirePass(CrashState state, String which) throws IOException {
    Verdict verdict = search.checkControl(state);
    if (verdict.hasFailed()) {
      List<String> output = verdict.output();
      throw new IOException(
          "the checker fails on the state %s (%s%s)"
              .formatted(
                  which,
                  verdict.cause().replace("the checker", "it"),
                  output.isEmpty() ? "" : ": " + output.get(output.size() - 1)));
    }
  }

  private CrashReport.Failure report(Search.Finding<CrashState> finding, int number)
      throws IOException {
    Story story = new Story(record, finding.example);
    List<Path> images = List.of();
    if (job.save != null) {
      Path place = placeOf(job.save, number);
      images = record.save(finding.example, place);
      Files.write(place.resolve("marks"), story.marks);
      Files.writeString(place.resolve(PICTURE), TimelinePicture.draw(record, finding));
    }
    return new CrashReport.Failure(
        story.sentence(),
        finding.verdict.cause(),
        finding.verdict.output(),
        finding.cases,
        story.marks,
        story.lost,
        story.kept,
        images.stream().map(Path::toString).toList());
  }
}
