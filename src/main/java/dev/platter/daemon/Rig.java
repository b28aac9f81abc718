package dev.platter.daemon;

import dev.platter.guest.Guest;
import dev.platter.guest.GuestChannel;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Janitor;
import dev.platter.guest.Wiring;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.runtime.Closeables;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.runtime.Termination;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A daemon, and the test guest that is wired to it. The guest gets ready while the daemon starts.
 */
public final class Rig implements AutoCloseable {
  /** Starts the daemon on the sockets that the guest knows. */
  public interface Starter {
    Daemon start(Daemon.@Nullable VhostEndpoint endpoint, IscsiOptions iscsi) throws IOException;
  }

  /**
   * What a rig is made with.
   *
   * @param transport the portals, given a private folder for their sockets
   * @param commands what the guest's platter command runs
   * @param stop completes when all should end early
   */
  public record Outfit(
      Function<Path, IscsiOptions> transport,
      Function<Daemon, GuestChannel.Commands> commands,
      CompletableFuture<?> stop) {
    /** Over virtio, and with only platter mark in the guest. */
    public static Outfit plain() {
      return new Outfit(
          folder -> IscsiOptions.OFF,
          daemon -> new GuestMarks(daemon.controlSocket()),
          new CompletableFuture<>());
    }
  }

  private final GuestSpec spec;
  private final Outfit outfit;

  /** In the order in which to close them. */
  private final Deque<Closeable> parts = new ArrayDeque<>();

  private final IscsiOptions iscsi;
  private final Wiring wiring;
  private Guest guest;
  private @Nullable Daemon daemon;

  public Rig(GuestSpec spec, Outfit outfit) throws IOException {
    this.spec = spec;
    this.outfit = outfit;
    TemporaryFolder sockets = new TemporaryFolder();
    try {
      iscsi = outfit.transport.apply(sockets.path());
      parts.push(Janitor.of(sockets)::close);
    } catch (IOException | RuntimeException e) {
      try (sockets) {
        throw e;
      }
    }
    parts.addLast(sockets::close);
    wiring =
        Wiring.of(sockets.resolve("vhost.sock"), iscsi.portals(), sockets.resolve("guest.sock"));
    guest = Guest.prepare(spec, wiring);
  }

  public Daemon serve(Starter starter) throws IOException {
    Daemon started =
        starter.start(
            wiring.socket() == null ? null : Daemon.VhostEndpoint.at(wiring.socket(), null), iscsi);
    daemon = started;
    parts.push(started::close);
    parts.push(
        new GuestChannel(Objects.requireNonNull(wiring.channel()), outfit.commands.apply(started)));
    return started;
  }

  /** Lets the guest go on to its disks and its command, and does not wait for that. */
  public Guest boot() {
    guest.connect(Objects.requireNonNull(daemon).describeBoot(1, /* mayRestart= */ false));
    return guest;
  }

  /**
   * Boots the guest until its command has ended, and returns its exit status. With more than one
   * boot, the guest goes down with the drives' power, and may restart itself.
   *
   * @param report takes a line for the user
   */
  public int run(int boots, Consumer<String> report) throws IOException {
    Daemon serving = Objects.requireNonNull(daemon);
    MachinePower power = serving.power();
    if (boots > 1) {
      power.share();
    }
    for (int boot = 1; ; boot++) {
      guest.connect(serving.describeBoot(boot, boot < boots));
      await(guest.ended(), serving.ended(), power.nextCut());
      Guest.Outcome outcome = guest.stop();
      if (outfit.stop.isDone()) {
        return Termination.OF_THE_SIGNAL;
      }
      if (serving.ended().isDone() || !(outcome.hasRestarted() || power.isOff())) {
        return outcome.status();
      }
      if (boot == boots) {
        report.accept(
            "the power was cut in the last of " + boots + " boots; raise --boots to go on");
        return 1;
      }
      report.accept(
          "%s; boot %d of %d"
              .formatted(
                  power.isOff() ? "the power was cut" : "the guest has restarted",
                  boot + 1,
                  boots));
      power.restore();
      guest = Guest.prepare(spec, wiring);
    }
  }

  /** Waits for the first of some events, none of which may fail, or until all should end. */
  public void await(CompletableFuture<?>... events) throws InterruptedIOException {
    try {
      CompletableFuture.anyOf(outfit.stop, CompletableFuture.anyOf(events)).get();
    } catch (InterruptedException e) {
      throw new InterruptedIOException("interrupted");
    } catch (ExecutionException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() throws IOException {
    guest.close();
    Closeables.closeAll(parts);
  }
}
