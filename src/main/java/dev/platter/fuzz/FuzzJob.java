package dev.platter.fuzz;

import dev.platter.daemon.Rig;
import dev.platter.guest.GuestSpec;
import dev.platter.search.Search;
import dev.platter.search.Verdict;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One search for odd replies: it notes the true ones, sweeps through their changes, and then draws
 * more.
 */
public final class FuzzJob {
  /** By default the sweep, and this many more. */
  public static final int USUAL_DRAWS = 200;

  private static final Duration USUAL_LIMIT = Duration.ofSeconds(30);

  /** It gives up on drawing a new case after so many tries. */
  private static final int MAX_TRIES = 1000;

  final List<String> command;
  final Supplier<GuestSpec> guest;
  final Rig.Outfit outfit;
  final Rig.Starter starter;

  /** The starter must serve snapshots, as it is called for each guest. */
  public FuzzJob(
      List<String> command, Supplier<GuestSpec> guest, Rig.Outfit outfit, Rig.Starter starter) {
    this.command = command;
    this.guest = guest;
    this.outfit = outfit;
    this.starter = starter;
  }

  /**
   * If it is stopped, the report has what it has found so far.
   *
   * @param progress hears how many cases have been run, and of how many
   */
  public FuzzReport run(@Nullable Integer cases, long seed, BiConsumer<Integer, Integer> progress)
      throws IOException {
    try (FuzzChecker checker = new FuzzChecker(this)) {
      Search<Optional<OddReply>> search =
          new Search<>(
              checker,
              (failing, trial) ->
                  Optional.of(failing.orElseThrow().shrink(odd -> trial.fails(Optional.of(odd)))));
      Verdict control = search.checkControl(Optional.empty());
      if (control.hasFailed()) {
        throw new IOException(
            "with the true replies, "
                + control.cause()
                + control.output().stream().map(line -> " (" + line + ")").findFirst().orElse("")
                + "; make the command run through first");
      }
      List<Mutations> questions = checker.questions().stream().map(Mutations::new).toList();
      Set<OddReply> plan = sweepOf(questions);
      int sweep = plan.size();
      int most = cases != null ? cases : sweep + USUAL_DRAWS;
      Iterator<OddReply> ahead = List.copyOf(plan).iterator();
      Random random = new Random(new SplittableRandom(seed).nextLong());
      try {
        for (int done = 0; done < most; done++) {
          progress.accept(done, most);
          OddReply odd = ahead.hasNext() ? ahead.next() : draw(questions, plan, random);
          if (odd == null) {
            break;
          }
          search.check(Optional.of(odd));
        }
        progress.accept(search.checked() - 1, search.checked() - 1);
      } catch (InterruptedIOException e) {
        if (!outfit.stop().isDone()) {
          throw e;
        }
      }
      List<FuzzReport.Failure> failures =
          search.findings().stream()
              .map(
                  finding ->
                      new FuzzReport.Failure(
                          finding.example.orElseThrow().line(checker.disks() > 1),
                          finding.verdict.cause(),
                          finding.verdict.output(),
                          finding.cases))
              .toList();
      return new FuzzReport(
          questions.size(),
          sweep,
          search.checked() - 1,
          seed,
          search.failed(),
          search.unconfirmed(),
          failures);
    }
  }

  Duration limit() {
    Duration limit = guest.get().timeout;
    return limit.isZero() ? USUAL_LIMIT : limit;
  }

  /**
   * The command's questions come first, as they need no scan. Each kind of change goes through all
   * of them before the next.
   */
  static Set<OddReply> sweepOf(List<Mutations> questions) {
    return Mutations.SWEEP.stream()
        .flatMap(kind -> questions.stream().flatMap(kind))
        .sorted(Comparator.comparing(odd -> odd.question().isOfTheScan()))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private static @Nullable OddReply draw(
      List<Mutations> questions, Set<OddReply> known, Random random) {
    for (int tries = 0; tries < MAX_TRIES && !questions.isEmpty(); tries++) {
      OddReply odd = questions.get(random.nextInt(questions.size())).draw(random);
      if (odd != null && known.add(odd)) {
        return odd;
      }
    }
    return null;
  }
}
