package dev.platter.guest;

import dev.platter.daemon.MachinePower;
import dev.platter.runtime.Termination;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Boots the guest until its command has ended.
 *
 * @param most with more than one, the guest goes down with the drives' power, and may restart
 *     itself
 * @param restartMark a name for the launcher to make a file under, when the guest has restarted
 *     itself
 * @param report takes a line for the user
 */
public record Boots(
    int most, Launcher launcher, MachinePower power, Path restartMark, Consumer<String> report) {
  /** Starts one boot. */
  public interface Launcher {
    GuestProcess boot(List<String> moreOptions) throws IOException;
  }

  /**
   * Returns the command's exit status. It ends early at a signal, or when the daemon has stopped.
   */
  public int run(Termination termination, CompletableFuture<?> daemonEnded) throws IOException {
    if (most > 1) {
      power.share();
    }
    for (int boot = 1; ; boot++) {
      List<String> options = new ArrayList<>(List.of("--append", "PLATTER_BOOT=" + boot));
      if (boot < most) {
        options.addAll(List.of("--if-restarted", restartMark.toString()));
      }
      GuestProcess guest = launcher.boot(options);
      termination.awaitSignalOr(guest.ended(), daemonEnded, power.nextCut());
      int status = guest.stop();
      if (termination.hasSignal()) {
        return Termination.OF_THE_SIGNAL;
      }
      boolean restarted = Files.deleteIfExists(restartMark);
      if (daemonEnded.isDone() || !(restarted || power.isOff())) {
        return status;
      }
      if (boot == most) {
        report.accept(
            "the power was cut in the last of " + most + " boots; raise --boots to go on");
        return 1;
      }
      report.accept(
          (power.isOff() ? "the power was cut" : "the guest has restarted")
              + "; boot "
              + (boot + 1)
              + " of "
              + most);
      power.restore();
    }
  }
}
