package dev.platter.daemon;

import dev.platter.guest.Guest;
import dev.platter.runtime.Termination;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Boots the guest on a daemon until its command has ended.
 *
 * @param most with more than one, the guest goes down with the drives' power, and may restart
 *     itself
 * @param report takes a line for the user
 */
public record Boots(int most, Daemon daemon, Consumer<String> report) {
  /**
   * Returns the command's exit status. It ends early at a signal, or when the daemon has stopped.
   */
  public int run(Guest first, Supplier<Guest> next, Termination termination) throws IOException {
    MachinePower power = daemon.power();
    if (most > 1) {
      power.share();
    }
    for (int boot = 1; ; boot++) {
      Guest guest = boot == 1 ? first : next.get();
      guest.connect(daemon.describeBoot(boot, boot < most));
      termination.awaitSignalOr(guest.ended(), daemon.ended(), power.nextCut());
      Guest.Outcome outcome = guest.stop();
      if (termination.hasSignal()) {
        return Termination.OF_THE_SIGNAL;
      }
      if (daemon.ended().isDone() || !(outcome.hasRestarted() || power.isOff())) {
        return outcome.status();
      }
      if (boot == most) {
        report.accept(
            "the power was cut in the last of " + most + " boots; raise --boots to go on");
        return 1;
      }
      report.accept(
          "%s; boot %d of %d"
              .formatted(
                  power.isOff() ? "the power was cut" : "the guest has restarted", boot + 1, most));
      power.restore();
    }
  }
}
