package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.runtime.DaemonThreads;
import dev.platter.runtime.TemporaryFolder;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One boot of the test guest, on a thread of its own. It gets ready while the daemon starts. */
public final class Guest implements AutoCloseable {
  /**
   * What is known only once the daemon serves.
   *
   * @param number counts the boots of a run from 1
   * @param disks how many the guest must find at least
   * @param targets their iSCSI names
   * @param mayRestart a guest that restarts itself has not failed
   */
  public record Boot(int number, int disks, List<String> targets, boolean mayRestart) {}

  /** How a boot has ended: with the command's exit status or one of ours, or by restarting. */
  public record Outcome(int status, boolean hasRestarted) {}

  private static final int TIMED_OUT = 124;
  private static final Outcome INTERRUPTED = new Outcome(130, false);

  /** As by SIGPIPE. */
  private static final Outcome READER_HAS_GONE = new Outcome(141, false);

  private static final long POLL_MILLIS = 20;
  private static final long DIALOGUE_POLL_MILLIS = 3;
  private static final int MAX_CONSOLE_BYTES = 1 << 20;
  private static final Pattern RESTART =
      Pattern.compile("reboot: (Restarting system|Power down)|sysrq: Resetting");

  private final GuestSpec spec;
  private final Wiring wiring;
  private final CompletableFuture<Boot> boot = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final FutureTask<Outcome> life = new FutureTask<>(this::live);
  private final Thread thread =
      new Thread(
          () -> {
            life.run();
            ended.complete(null);
          },
          "guest");

  private Guest(GuestSpec spec, Wiring wiring) {
    this.spec = spec;
    this.wiring = wiring;
  }

  public static Guest prepare(GuestSpec spec, Wiring wiring) {
    Guest guest = new Guest(spec, wiring);
    guest.thread.start();
    return guest;
  }

  /** Lets it go on to its disks and its command. */
  public void connect(Boot given) {
    boot.complete(given);
  }

  public CompletableFuture<Void> ended() {
    return ended;
  }

  /** Ends the guest if it still runs, and passes on the last of its output. */
  public Outcome stop() throws IOException {
    close();
    try {
      return life.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return INTERRUPTED;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException failure) {
        throw new IOException(failure.getMessage(), e);
      }
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    thread.interrupt();
    ended.join();
  }

  @SuppressWarnings("try") // The janitors work when they are closed.
  private Outcome live() throws IOException, ExecutionException {
    try (TemporaryFolder work = new TemporaryFolder();
        Janitor ofWork = Janitor.of(work)) {
      Machine machine = new Machine(spec, wiring, work.path());
      try (Janitor ofTerminal =
          spec.isInteractive() && readsATerminal() ? Janitor.ofTheTerminal() : null) {
        return run(machine);
      }
    } catch (InterruptedException | ClosedByInterruptException e) {
      return INTERRUPTED;
    }
  }

  private Outcome run(Machine machine)
      throws IOException, InterruptedException, ExecutionException {
    RestoredGuest restored = RestoredGuest.of(machine);
    Qemu qemu = restored == null ? new Qemu(machine.work) : restored.qemu();
    Boot given;
    try (qemu) {
      given = boot.get();
      if (wiring.socket() != null
          && !(Files.exists(wiring.socket())
              && Files.readAttributes(wiring.socket(), BasicFileAttributes.class).isOther())) {
        throw new IOException(
            wiring.socket() + " is not a socket; start 'platter serve' on it first");
      }
      greet();
      if (restored == null) {
        qemu.start(machine.coldOptions(Setup.of(machine, given, null)), spec.isInteractive());
      }
      qemu.reportTo(spec.err);
      qemu.limitTo(spec.timeout);
      try {
        if (restored != null) {
          restored.go(machine, given);
        }
        follow(qemu, machine.work);
      } catch (IOException e) {
        if (!qemu.hasTimedOut()) {
          throw e;
        }
      }
    }
    return outcomeOf(qemu, machine.work, given);
  }

  private void greet() {
    if (spec.gdbPort != null) {
      spec.err.println("platter: the guest waits for gdb: target remote 127.0.0.1:" + spec.gdbPort);
    }
    if (spec.isInteractive()) {
      spec.out.print(
          "Platter test guest: the disks are /dev/sg0 and /dev/sda onwards. Type exit to leave, or Ctrl-] if it hangs.\r\n");
      spec.out.flush();
    }
  }

  /** Carries the command's input and output until QEMU has ended. */
  private void follow(Qemu qemu, Path work) throws IOException, InterruptedException {
    Process input = feed(qemu.process().getOutputStream());
    try (InputStream out = new FileInputStream(work.resolve(Machine.STDOUT).toFile());
        InputStream err = new FileInputStream(work.resolve(Machine.STDERR).toFile())) {
      try {
        while (!qemu.process()
                .waitFor(
                    spec.input == null ? POLL_MILLIS : DIALOGUE_POLL_MILLIS, TimeUnit.MILLISECONDS)
            && !spec.out.checkError()) {
          pass(out, spec.out);
          pass(err, spec.err);
        }
      } finally {
        qemu.close();
        pass(out, spec.out);
        pass(err, spec.err);
      }
    } finally {
      if (input != null) {
        Programs.end(input);
      }
    }
  }

  /** Returns the process that reads our standard input, if one does. */
  private @Nullable Process feed(OutputStream guest) throws IOException {
    if (spec.input != null) {
      forward(spec.input, guest);
      return null;
    }
    if (!spec.takesInput || spec.isInteractive()) {
      guest.close();
      return null;
    }
    // A job in the background that reads its terminal would be stopped; this one gets an error.
    Process reader =
        Programs.tiedToThisThread(List.of("sh", "-c", "trap '' TTIN; exec cat"))
            .redirectInput(ProcessBuilder.Redirect.INHERIT)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    forward(reader.getInputStream(), guest);
    return reader;
  }

  private static void forward(InputStream in, OutputStream guest) {
    DaemonThreads.pool("guest-input", 1)
        .execute(
            () -> {
              byte[] buffer = new byte[1 << 16];
              try (guest;
                  in) {
                for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
                  guest.write(buffer, 0, length);
                  guest.flush();
                }
              } catch (IOException e) {
                // The guest has gone.
              }
            });
  }

  /** Only what is there now, so that one busy stream does not hold up the other. */
  private static void pass(InputStream file, PrintStream to) throws IOException {
    for (int left = file.available(); left > 0; left -= 1 << 16) {
      to.writeBytes(file.readNBytes(Math.min(left, 1 << 16)));
    }
    to.flush();
  }

  private Outcome outcomeOf(Qemu qemu, Path work, Boot given) throws IOException {
    String status = tailOf(work.resolve(Machine.STATUS)).strip();
    if (status.matches("\\d{1,3}")) {
      return new Outcome(Integer.parseInt(status), false);
    }
    if (qemu.wasInterrupted()) {
      return INTERRUPTED;
    }
    if (spec.out.checkError()) {
      return READER_HAS_GONE;
    }
    String console = tailOf(work.resolve(Machine.CONSOLE));
    if (given.mayRestart && RESTART.matcher(console).find()) {
      return new Outcome(1, true);
    }
    spec.err.print(spec.isInteractive() ? "" : console.replace("\r", ""));
    spec.err.println(
        qemu.hasTimedOut()
            ? "platter: the guest timed out after "
                + BigDecimal.valueOf(spec.timeout.toNanos(), 9).stripTrailingZeros().toPlainString()
                + " s"
            : "platter: the guest stopped before its command finished");
    return new Outcome(qemu.hasTimedOut() ? TIMED_OUT : 1, false);
  }

  /** The guest decides how long these files get. */
  private static String tailOf(Path file) throws IOException {
    if (Files.notExists(file)) {
      return "";
    }
    try (InputStream in = new FileInputStream(file.toFile())) {
      in.skipNBytes(Math.max(0, Files.size(file) - MAX_CONSOLE_BYTES));
      return new String(in.readNBytes(MAX_CONSOLE_BYTES), UTF_8);
    }
  }

  private static boolean readsATerminal() throws IOException {
    Path input = Path.of("/proc/self/fd/0");
    return Files.isSymbolicLink(input)
        && Files.readSymbolicLink(input).toString().matches("/dev/(pts/|tty|console).*");
  }
}
