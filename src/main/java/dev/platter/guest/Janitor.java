package dev.platter.guest;

import dev.platter.runtime.TemporaryFolder;
import java.io.IOException;
import java.io.OutputStream;

/** A shell that cleans up after this process, even if that is killed. */
public final class Janitor implements AutoCloseable {
  private final Process shell;

  private Janitor(String first, String last, Object argument) throws IOException {
    // Its input ends without a line only at a kill, and QEMU then needs a moment to follow.
    String script =
        "trap '' HUP INT TERM PIPE; %s; echo; read -r _ || sleep 0.3; %s".formatted(first, last);
    shell =
        new ProcessBuilder("/bin/sh", "-c", script, "janitor", argument.toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
  }

  /**
   * Removes a folder. It holds a lock meanwhile, which keeps systemd-tmpfiles away however long a
   * guest runs.
   */
  public static Janitor of(TemporaryFolder folder) throws IOException {
    return new Janitor("exec 3<\"$1\"; flock -s 3", "rm -rf \"$1\"", folder.path());
  }

  /**
   * Makes Ctrl-] the terminal's key to interrupt, whatever state the guest is in, so that Ctrl-C
   * goes to the guest.
   */
  static Janitor ofTheTerminal() throws IOException {
    Janitor janitor =
        new Janitor(
            "exec 3</dev/tty; old=$(stty -g <&3); stty intr \"$1\" quit undef susp undef <&3",
            "stty \"$old\" <&3",
            "^]");
    // QEMU puts back the settings that it has found.
    janitor.shell.getInputStream().read();
    return janitor;
  }

  @Override
  public void close() {
    try (OutputStream input = shell.getOutputStream()) {
      input.write('\n');
    } catch (IOException hasGone) {
      // Then there is nothing to wait for.
    }
    shell.onExit().join();
  }
}
