package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Linux on drives with protection information, whose guards it computes and checks itself. */
class ProtectionIT {
  private static final List<String> IMAGES = List.of("1.img", "2.img", "3.img");
  private static final List<String> T10_PI =
      List.of("--qemu-arg", "-global", "--qemu-arg", "vhost-user-scsi.t10_pi=on");

  @TempDir Path folder;

  @Test
  void dataCrossesBetweenGuestsWithAndWithoutT10PiAndCorruptionIsCaught() throws Exception {
    Workbench bench = new Workbench(folder);
    for (int type = 1; type <= 3; type++) {
      bench.create(type + ".img", "--size", "8M", "--protection", "" + type);
    }
    String tools =
        """
        seq 100000 | head -c 262144 >/tmp/data
        put() { dd if=/tmp/data of=$1 bs=256k seek=$2 conv=fsync status=none; }
        get() { dd if=$1 bs=256k skip=$2 count=1 iflag=direct status=none | cmp -s - /tmp/data && echo same || echo failed; }
        """;
    String each = tools + "for disk in /dev/sda /dev/sdb /dev/sdc; do %s; done";

    assertThat(guest(bench, List.of(), each.formatted("put $disk 1; get $disk 1")).out().lines())
        .containsExactly("same", "same", "same");
    String withPi =
        each.formatted("put $disk 2; get $disk 1; get $disk 2")
            + "; dmesg | grep -c 'Enabling DIF'";
    assertThat(guest(bench, T10_PI, withPi).out().lines())
        .containsExactly("same", "same", "same", "same", "same", "same", "3");

    for (String image : IMAGES) {
      try (RandomAccessFile file = new RandomAccessFile(folder.resolve(image).toFile(), "rw")) {
        file.seek(2 * 262144 + 512);
        file.write(0xFF);
      }
    }
    String reads =
        each.formatted(
            "get $disk 1; dd if=$disk of=/dev/null bs=256k skip=2 count=1 iflag=direct status=none || echo caught");
    assertThat(guest(bench, List.of(), reads).out().lines())
        .containsExactly("same", "caught", "same", "caught", "same", "caught");
  }

  private static Workbench.Output guest(Workbench bench, List<String> options, String script)
      throws Exception {
    Workbench.Daemon daemon = bench.serve(IMAGES.toArray(String[]::new));
    try (daemon) {
      return bench.guest(IMAGES.size(), options, script);
    }
  }
}
