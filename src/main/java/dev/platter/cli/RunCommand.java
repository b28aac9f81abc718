package dev.platter.cli;

import dev.platter.cli.options.ServedFlags;
import dev.platter.cli.options.TemporaryDrive;
import dev.platter.daemon.Rig;
import dev.platter.guest.GuestChannel;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Janitor;
import dev.platter.input.Checks;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.runtime.Termination;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code platter run}. */
@Command(
    name = "run",
    description =
        "Boot the test guest on the drives, or on a temporary one, and run COMMAND or a shell.",
    customSynopsis = "platter run [OPTIONS] [IMAGE...] [-- COMMAND...]",
    footer =
        "Exits as COMMAND did. In the guest, the command platter adds faults and defects and cuts the power.",
    sortOptions = false,
    preprocessor = GuestRunner.GuestCommandSplitter.class)
final class RunCommand extends GuestRunner implements Callable<Integer> {
  @Mixin ServedFlags served;

  @Override
  @SuppressWarnings("try") // The janitor works when it is closed.
  public Integer call() throws IOException {
    GuestSpec guest = guestFlags.spec(guestCommand);
    refuseOptionsThatDoNotFit();
    checkDrives();
    if (served.namesADaemon()) {
      return runOnTheDaemon(guest);
    }
    List<TemporaryDrive> temporary = temporaryDrives();
    try (Termination termination = new Termination();
        TemporaryFolder scratch =
            temporary.isEmpty() ? null : TemporaryFolder.forImages("platter-drive-");
        Janitor janitor = scratch == null ? null : Janitor.of(scratch);
        Rig rig = new Rig(guest, outfit(termination))) {
      return boot(
          rig,
          rig.serve(
              starter(scratch == null ? images : withNewImages(temporary, scratch), temporary)));
    }
  }

  @SuppressWarnings("try") // Likewise.
  private int runOnTheDaemon(GuestSpec guest) throws IOException {
    try (Termination termination = new Termination();
        TemporaryFolder sockets = new TemporaryFolder();
        Janitor janitor = Janitor.of(sockets);
        GuestChannel commands =
            flags.control == null
                ? null
                : new GuestChannel(
                    sockets.resolve("guest.sock"), new GuestCommands(flags.control, () -> false))) {
      return served.run(
          guest, commands == null ? null : sockets.resolve("guest.sock"), termination);
    }
  }

  private void refuseOptionsThatDoNotFit() {
    Checks.require(
        !served.namesADaemon() || images.isEmpty(),
        "--socket-path takes the drives of its daemon; leave out either it or the images");
    for (String name : givenOptions()) {
      if (served.namesADaemon()) {
        Checks.require(
            isIn("served", name) || isIn("guestFlags", name) || name.equals("--control"),
            name + " is for a daemon that run starts itself; leave out either it or --socket-path");
      } else {
        Checks.require(!isIn("served", name), name + " goes with --socket-path");
      }
    }
  }
}
