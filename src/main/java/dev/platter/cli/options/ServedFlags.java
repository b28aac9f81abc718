package dev.platter.cli.options;

import dev.platter.guest.Guest;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Relay;
import dev.platter.guest.Wiring;
import dev.platter.runtime.Termination;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options of {@code run} for a daemon that is already serving. The hidden ones are for
 * qemu/launch.
 */
public final class ServedFlags {
  enum Boot {
    KERNEL,
    DISK
  }

  @Option(
      names = "--socket-path",
      paramLabel = "PATH",
      description =
          "Boot on the daemon that serves this socket. With its --control too, the guest has its platter command.")
  @Nullable Path socket;

  @Option(names = "--disks", hidden = true)
  int disks;

  @Option(names = "--boot", hidden = true)
  Boot boot = Boot.KERNEL;

  @Option(names = "--portal", hidden = true)
  Map<String, Path> portals = new LinkedHashMap<>();

  @Option(names = "--target", hidden = true)
  List<String> targets = new ArrayList<>();

  @Option(names = "--relay", hidden = true)
  List<String> relay = new ArrayList<>();

  @Option(names = "--channel", hidden = true)
  @Nullable Path channel;

  @Option(names = "--if-restarted", hidden = true)
  @Nullable Path restartMark;

  public boolean namesADaemon() {
    return socket != null || !portals.isEmpty();
  }

  /** Returns the command's exit status. */
  public int run(GuestSpec spec, @Nullable Path ownChannel, Termination termination)
      throws IOException {
    spec.bootsFromDisk = boot == Boot.DISK;
    Wiring wiring =
        new Wiring(
            socket,
            portals,
            relay.isEmpty() ? Relay.command() : relay,
            channel == null ? ownChannel : channel);
    Guest guest = Guest.prepare(spec, wiring);
    guest.connect(new Guest.Boot(1, disks, targets, restartMark != null));
    termination.awaitSignalOr(guest.ended());
    Guest.Outcome outcome = guest.stop();
    if (outcome.hasRestarted() && restartMark != null) {
      Files.write(restartMark, new byte[0]);
    }
    return termination.hasSignal() ? Termination.OF_THE_SIGNAL : outcome.status();
  }
}
