package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the guest finds and names its disks: with udev, after a pull, and over iSCSI. */
@Timeout(300)
class DiskNamesIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"", "--host-root"})
  void disksHaveTheirNamesAlsoAfterAPull(String root) throws Exception {
    String script =
        """
        serial=$(sg_vpd -p sn /dev/sg0 | sed -n 's/.*number: *//p')
        wwn=$(sg_vpd -p di_lu /dev/sg0 | grep -o '0x[0-9a-f]*')
        [ "$(echo $(lsblk -dno SERIAL,WWN /dev/sda))" = "$serial $wwn" ] && echo named
        readlink /dev/disk/by-id/wwn-$wwn; readlink /dev/disk/by-id/ata-*
        platter detach /dev/sda >/dev/null
        while [ -e /dev/disk/by-id/wwn-$wwn ]; do sleep 0.1; done
        platter attach /dev/sda >/dev/null
        until [ -e /dev/disk/by-id/wwn-$wwn ]; do sleep 0.1; done
        mkfs.ext4 -q -L fresh /dev/disk/by-id/wwn-$wwn
        udevadm settle
        ls /dev/disk/by-label
        """;
    assertThat(
            ManualExample.run(
                    folder,
                    "platter run --udev --drive size=8M --drive 'model=hitachi-7k3000 size=8M' --timeout 2m "
                        + root
                        + " -- sh -c \"$0\"",
                    script)
                .lines())
        .containsExactly("named", "../../sda", "../../sdb", "fresh");
  }

  @Test
  void overIscsiADiskThatWasOutAtTheBootComesBack() throws Exception {
    String script =
        """
      if [ $PLATTER_BOOT = 1 ]; then platter detach /dev/sda >/dev/null; reboot -f; fi
      cat /sys/block/sda/size
      platter attach >/dev/null
      until [ -e /dev/sdb ]; do sleep 0.1; done
      cat /sys/block/sdb/size
      iscsiadm -m session | wc -l
      """;
    assertThat(
            ManualExample.run(
                    folder,
                    "platter run --drive size=1M --drive size=2M --transport iscsi --boots 2 --timeout 1m -- sh -c \"$0\"",
                    script)
                .lines())
        .containsExactly("4096", "2048", "2");
  }

  @Test
  void underTheHostsRootTheIscsiToolsWork() throws Exception {
    String script =
        """
        iscsiadm -m session | wc -l
        multipathd
        until [ "$(ls /sys/block/dm-0/slaves 2>/dev/null | wc -l)" = 2 ]; do sleep 0.1; done
        multipath -ll | grep -c 'active ready'
        """;
    assertThat(
            ManualExample.run(
                    folder,
                    "platter run --size 8M --host-root --transport iscsi --paths 2 --timeout 2m -- sh -c \"$0\"",
                    script)
                .lines())
        .containsExactly("2", "2");
  }
}
