package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With QEMU 10 and Linux 6.12, a guest outlives its daemon. */
class RestartIT {
  @TempDir Path folder;

  @Test
  void killsUnderAVerifyingLoadCostNoErrorAndNoData() throws Exception {
    Workbench bench = new Workbench(folder, Map.of("PLATTER_GUEST", "new"));
    bench.create("disk.img", "--size", "32M");
    // Delays keep commands in flight at each kill, and return them out of order.
    Files.writeString(
        folder.resolve("rules.toml"), "[[rule]]\nopcode = 'write'\nevery = 3\ndelay = '20ms'\n");
    String script =
        """
        uname -r | cut -d. -f1,2
        load() {
          until [ -e /share/enough ]; do
            # Without -X, each would now and then find the disk in use by another.
            badblocks -X -w -t random -b 4096 -c 16 /dev/sda $(($1 + 1023)) $1 2>&1 || echo failed
            touch /share/running
          done
        }
        for first in 0 1024 2048 3072; do load $first & done
        wait
        dmesg | grep 'I/O error' || echo no errors
        """;
    String[] serve = {"disk.img", "--faults", "rules.toml"};
    Workbench.Daemon daemon = bench.serve(serve);
    try {
      FutureTask<Workbench.Output> guest =
          bench.start(1, List.of("--cpus", "2", "--share", "."), script);
      for (int kill = 0; kill < 4; kill++) {
        Files.deleteIfExists(folder.resolve("running"));
        bench.await("running", guest);
        daemon.process().destroyForcibly().waitFor();
        Files.delete(folder.resolve(Workbench.SOCKET));
        daemon = bench.serve(serve);
      }
      Files.createFile(folder.resolve("enough"));
      assertThat(guest.get().out().lines()).containsExactly("6.12", "no errors");
    } finally {
      daemon.close();
    }
  }
}
