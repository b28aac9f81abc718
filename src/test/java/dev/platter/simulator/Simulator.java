package dev.platter.simulator;

import dev.platter.simulator.expected.Mismatch;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Draws drives and all that can happen to them from seeds, and holds the real target and drive to a
 * plain model of both. One seed gives one run.
 */
public final class Simulator {
  private Simulator() {}

  /**
   * For scripts/simulate: the first seed, and the minutes to go on for; with zero, it shows that
   * one run.
   */
  public static void main(String[] args) throws IOException {
    long first = Long.parseLong(args[0]);
    long nanos = (long) (Double.parseDouble(args[1]) * Duration.ofMinutes(1).toNanos());
    long start = System.nanoTime();
    long seed = first;
    do {
      String failure = failureOf(seed);
      if (failure != null) {
        System.out.println(failure);
        System.exit(3);
      }
      seed++;
    } while (System.nanoTime() - start < nanos);
    if (nanos == 0) {
      Run run = new Run(first);
      System.out.printf("%s%nSeed %d found nothing.%n", describe(quietly(run, run.steps)), first);
    } else {
      System.out.printf("Seeds %d to %d found nothing.%n", first, seed - 1);
    }
    System.exit(0);
  }

  /** The seed, and the shortest sequence that still shows its failure; null if it has none. */
  static String failureOf(long seed) throws IOException {
    Run run = new Run(seed);
    Run.Result result = quietly(run, run.steps);
    if (result.failure() == null) {
      return null;
    }
    List<Step> steps = run.steps.subList(0, result.log().size());
    for (int size = Math.max(1, steps.size() / 2); size > 0; ) {
      int before = steps.size();
      for (int end = steps.size(); end > 0; end = Math.min(end - size, steps.size())) {
        List<Step> fewer = new ArrayList<>(steps);
        fewer.subList(Math.max(0, end - size), end).clear();
        Run.Result other = quietly(run, fewer);
        if (other.failure() != null && kindOf(other.failure()).equals(kindOf(result.failure()))) {
          steps = fewer.subList(0, other.log().size());
          result = other;
        }
      }
      size = size == 1 && steps.size() < before ? 1 : size / 2;
    }
    StringWriter trace = new StringWriter();
    result.failure().printStackTrace(new PrintWriter(trace));
    return "Seed %d fails; scripts/simulate %d 0 shows it again.%n%s%n%s"
        .formatted(
            seed,
            seed,
            describe(result),
            result.failure() instanceof Mismatch ? "But " + result.failure().getMessage() : trace);
  }

  /** Without the lines that the daemon logs about its host. */
  static Run.Result quietly(Run run, List<Step> steps) throws IOException {
    PrintStream errors = System.err;
    System.setErr(new PrintStream(OutputStream.nullOutputStream()));
    try {
      return run.play(steps);
    } finally {
      System.setErr(errors);
    }
  }

  /** Its first words, without the numbers. */
  static String kindOf(Throwable failure) {
    String text =
        (failure.getClass().getSimpleName() + failure.getMessage())
            .replaceAll("holds .*|\\b\\d+\\b(?!/)", "");
    return text.substring(0, Math.min(text.length(), 60));
  }

  private static String describe(Run.Result result) {
    return "The drive: "
        + result.drive()
        + result.log().stream().map(line -> "\n  " + line).collect(Collectors.joining());
  }
}
