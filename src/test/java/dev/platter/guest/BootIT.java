package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Firmware loads the kernel from a Platter disk, whose ext4 outlives a reboot. */
class BootIT {
  private static final String SCRIPT =
      """
      set -e
      test -d /sys/firmware/efi && echo uefi || echo bios
      if ! mount -t ext4 /dev/sda2 /mnt 2>/dev/null; then
        mkfs.ext4 -q /dev/sda2
        mount -t ext4 /dev/sda2 /mnt
        cp -a /bin /lib /lib64 /mnt
        chroot /mnt sh -c 'sha1sum bin/* >sums'
        umount /mnt
        reboot -f
      fi
      chroot /mnt sha1sum -cs sums && echo intact
      umount /mnt
      e2fsck -fn /dev/sda2 >&2 && echo clean
      """;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"bios", "uefi"})
  void boots(String firmware) throws Exception {
    Workbench bench = new Workbench(folder);
    bench.run("src/test/resources/dev/platter/guest/make-boot-disk", List.of("disk.img", SCRIPT));
    List<String> options = new ArrayList<>(List.of("--boot", "disk"));
    options.addAll(Workbench.qemuArgs("-action", "reboot=reset"));
    if (firmware.equals("uefi")) {
      options.addAll(Workbench.qemuArgs("-bios", "/usr/share/ovmf/OVMF.fd"));
    }
    Workbench.Daemon daemon = bench.serve("disk.img");
    try (daemon) {
      assertThat(bench.guest(1, options, "unused").out().lines())
          .containsExactly(firmware, firmware, "intact", "clean");
    }
  }
}
