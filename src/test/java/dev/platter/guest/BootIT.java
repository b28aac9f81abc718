package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Firmware loads the kernel from a Platter disk, and ext4 outlives a reboot. */
class BootIT {
  @TempDir Path folder;

  @Test
  void seaBiosBootsAndExt4SurvivesAReboot() throws Exception {
    String script =
        """
        set -e
        test -d /sys/firmware/efi || echo bios
        if ! mount -t ext4 /dev/sdb /mnt 2>/dev/null; then
          mkfs.ext4 -q /dev/sdb
          mount -t ext4 /dev/sdb /mnt
          cp -a /lib /mnt
          sync
          reboot -f
        fi
        diff -r /lib /mnt/lib && echo intact
        umount /mnt
        e2fsck -fn /dev/sdb >&2 && echo clean
        """;
    assertThat(boot(script, "-action", "reboot=reset"))
        .containsExactly("bios", "bios", "intact", "clean");
  }

  @Test
  void ovmfBoots() throws Exception {
    assertThat(boot("test -d /sys/firmware/efi && echo uefi", "-bios", "/usr/share/ovmf/OVMF.fd"))
        .containsExactly("uefi");
  }

  private List<String> boot(String script, String... qemuArgs) throws Exception {
    Workbench bench = new Workbench(folder);
    bench.run("src/test/resources/dev/platter/guest/make-boot-disk", List.of("boot.img", script));
    bench.create("data.img", "--size", "64M");
    List<String> options = new ArrayList<>(List.of("--boot", "disk", "--timeout", "150"));
    options.addAll(Workbench.qemuArgs(qemuArgs));
    Workbench.Daemon daemon = bench.serve("boot.img", "data.img");
    try (daemon) {
      return bench.guest(2, options, "unused").out().lines().toList();
    }
  }
}
