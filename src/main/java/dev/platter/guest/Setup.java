package dev.platter.guest;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes the shell variables that tell the guest's first process, vm-images/init, what one boot is
 * to do.
 */
final class Setup {
  /** These name the host's own processes and sockets, or are the guest's to set. */
  private static final String OWN_VARIABLES = "PLATTER_.*|XDG_RUNTIME_DIR|PWD|OLDPWD|SHLVL|_";

  private Setup() {}

  /** A restored guest also needs the time. */
  static String of(Machine machine, Guest.Boot boot, @Nullable Instant now) throws IOException {
    GuestSpec spec = machine.spec;
    List<String> logins = new ArrayList<>();
    int tag = 0;
    for (String portal : machine.wiring.portals().keySet()) {
      tag++;
      for (String target : boot.targets()) {
        logins.add(portal + "," + tag + "/" + target);
      }
    }
    return set("disks", boot.disks())
        + set("portal", machine.wiring.portals().keySet().stream().findFirst().orElse(""))
        + set("logins", String.join(" ", logins))
        + set("now", now == null ? "" : now.plusMillis(500).getEpochSecond())
        + set("modules", spec.sharesModules() ? 1 : "")
        + set("share", spec.share == null ? "" : spec.share.toRealPath())
        + set("channel", machine.wiring.channel() == null ? "" : 1)
        + set("interactive", spec.isInteractive() ? 1 : "")
        + set("script", script(spec, boot.number()));
  }

  /** What the guest runs once its root file system is in place. */
  private static String script(GuestSpec spec, int boot) throws IOException {
    StringBuilder script = new StringBuilder("export " + set("PLATTER_BOOT", boot));
    String path = "/usr/local/bin:/usr/bin:/bin";
    if (spec.hostRoot) {
      path = System.getenv().getOrDefault("PATH", path);
      System.getenv()
          .forEach(
              (name, value) -> {
                if (name.matches("[A-Za-z_]\\w*") && !name.matches(OWN_VARIABLES)) {
                  script.append("export " + set(name, value));
                }
              });
      script.append(
          "cd " + Programs.quoted(List.of(Path.of("").toRealPath().toString())) + " || exit\n");
    } else {
      script.append(spec.share == null ? "cd /\n" : "cd /share\n");
    }
    if (spec.hostRoot || (" " + String.join(" ", spec.kernelOptions)).contains(" root=")) {
      // The first process keeps its own root, so udevadm would take this for a chroot, and do
      // nothing.
      script.append(
          "export SYSTEMD_IGNORE_CHROOT=1 "
              + set(
                  "PATH",
                  "/run/platter/override:"
                      + path
                      + ":/usr/local/sbin:/usr/sbin:/sbin:/run/platter/fallback"));
    }
    return script
        + (spec.isInteractive()
            ? "! command -v bash >/dev/null || exec bash --norc; exec sh"
            : "exec " + Programs.quoted(spec.command));
  }

  private static String set(String name, Object value) {
    return name + "=" + Programs.quoted(List.of(value.toString())) + "\n";
  }
}
