package dev.platter.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.daemon.Daemon;
import dev.platter.daemon.Rig;
import dev.platter.guest.Guest;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Programs;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.PrintStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A guest that runs a command again and again, and tidies up after each time. */
public final class GuestLoop implements Closeable {
  /** How many lines of a checker's output a verdict keeps. */
  public static final int OUTPUT_LINES = 10;

  private static final int CONSOLE_LINES = 500;
  private static final Duration LONGEST_BOOT = Duration.ofMinutes(10);
  private static final Pattern OOPS =
      Pattern.compile(
          "(WARNING: CPU|kernel BUG at|BUG: |Oops: |general protection fault|divide error|Kernel panic).*");

  private final String token = "platter-" + UUID.randomUUID();
  private final Pattern answerLine = Pattern.compile(token + " (\\d{1,3}) (\\d{1,3})");
  private final Pipe input = Pipe.open();
  private final Tail output = new Tail(OUTPUT_LINES, this::takeAnswer);
  private final Tail console = new Tail(CONSOLE_LINES, line -> false);
  private final Rig.Outfit outfit;
  private final Rig rig;
  private volatile CompletableFuture<MatchResult> answer = new CompletableFuture<>();
  private @Nullable Guest guest;
  private List<String> lastWords = List.of();
  private boolean isUsable = true;

  /** It takes over the spec. */
  public GuestLoop(GuestSpec spec, Rig.Outfit outfit) throws IOException {
    this.outfit = outfit;
    spec.command = List.of("/bin/sh");
    spec.timeout = Duration.ZERO;
    spec.input = Channels.newInputStream(input.source());
    spec.out = new PrintStream(output, false, UTF_8);
    spec.err = new PrintStream(console, false, UTF_8);
    rig = new Rig(spec, outfit);
  }

  /** Before the first check. */
  public Daemon serve(Rig.Starter starter) throws IOException {
    return rig.serve(starter);
  }

  /** Returns once the guest has its disks. It fails the first check if it crashes on them. */
  public void boot(String command) throws IOException {
    guest = rig.boot();
    try (InputStream script =
        Objects.requireNonNull(GuestLoop.class.getResourceAsStream("check-loop.sh"))) {
      converse(
          "platter_token="
              + token
              + " platter_command="
              + Programs.quoted(List.of(command))
              + "\n"
              + new String(script.readAllBytes(), UTF_8),
          LONGEST_BOOT);
    }
    if (!answer.isDone() && oopsIn(lastWords()).isEmpty()) {
      throw new IOException(
          "the guest for the checker has not come up; try its options with platter run");
    }
  }

  /** Runs some shell code, and then the command. */
  public Verdict check(String preparation, boolean rescans, Duration limit) throws IOException {
    if (answer.isDone()) {
      answer = new CompletableFuture<>();
      output.take();
      converse(preparation + (rescans ? "; platter_rescan" : "") + "; platter_check\n", limit);
    }
    if (answer.isDone()) {
      isUsable = answer.join().group(2).equals("0");
      return Verdict.ofStatus(Integer.parseInt(answer.join().group(1)), output.take());
    }
    isUsable = false;
    if (!Objects.requireNonNull(guest).ended().isDone()) {
      return Verdict.ofTimeout(limit, output.take());
    }
    return oopsIn(lastWords())
        .map(
            line ->
                new Verdict(
                    "the guest's kernel " + (line.startsWith("WARNING") ? "warned" : "crashed"),
                    List.of(line)))
        .orElseGet(() -> new Verdict("the guest stopped during the check", output.take()));
  }

  /** False once a check has left something that the guest cannot get rid of. */
  public boolean isUsable() {
    return isUsable;
  }

  @Override
  @SuppressWarnings("try") // The two ends are only closed.
  public void close() throws IOException {
    try (Pipe.SinkChannel sink = input.sink();
        Pipe.SourceChannel source = input.source()) {
      rig.close();
    }
  }

  private void converse(String code, Duration limit) throws IOException {
    // A guest that has stopped reading must not hold this thread up.
    CompletableFuture<Void> unused = Programs.inThread(() -> send(code));
    CompletableFuture<Void> late =
        new CompletableFuture<Void>()
            .completeOnTimeout(null, limit.toNanos(), TimeUnit.NANOSECONDS);
    rig.await(answer, Objects.requireNonNull(guest).ended(), late);
    late.complete(null);
    if (outfit.stop().isDone()) {
      throw new InterruptedIOException("interrupted");
    }
  }

  private void send(String code) {
    try {
      Channels.newOutputStream(input.sink()).write(code.getBytes(UTF_8));
    } catch (IOException e) {
      // The guest has gone, which shows by itself.
    }
  }

  private List<String> lastWords() throws IOException {
    Objects.requireNonNull(guest).stop();
    if (lastWords.isEmpty()) {
      lastWords = console.take();
    }
    return lastWords;
  }

  private boolean takeAnswer(String line) {
    Matcher found = answerLine.matcher(line);
    return found.matches() && answer.complete(found.toMatchResult());
  }

  private static Optional<String> oopsIn(List<String> lines) {
    return lines.stream()
        .flatMap(line -> OOPS.matcher(line).results())
        .map(MatchResult::group)
        .findFirst();
  }
}
