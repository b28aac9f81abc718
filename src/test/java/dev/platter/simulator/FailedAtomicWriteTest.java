package dev.platter.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.Scratch;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** WRITE ATOMIC on a lazy drive, whose marks of real zeros have a file and syncs of their own. */
class FailedAtomicWriteTest {
  private static final int BLOCKS = 256;
  private static final String RANGE = " 00 00000000 00 0100";

  @TempDir Path folder;

  @Test
  void itLeavesAllOrNoneWhicheverCallTheHostFails() throws IOException {
    String before = "00".repeat(512) + "11".repeat(512 * (BLOCKS - 1));
    String after = "22".repeat(512 * (BLOCKS - 1)) + "00".repeat(512);
    for (int call = 1; ; call++) {
      Path image = folder.resolve(call + ".img");
      Drives.createFilled(image, "--size=256k --lazy-fill");
      try (SimulatedHost host = new SimulatedHost()) {
        Drive drive = Drive.open(image, DriveOptions.atRest(false));
        Nexus nexus = new Target(drive).connect();
        Scratch.send(nexus, "00", "").endsWith("06/29/01");
        Scratch.send(nexus, "2a" + RANGE, before).isGood();
        host.failAt(call);
        host.setFaulting(true);
        String outcome = Scratch.send(nexus, "9c 00 0000000000000000 0000 0100", after).outcome();
        host.setFaulting(false);

        Exchange read = new Exchange(0, "28" + RANGE, "", 512 * BLOCKS);
        nexus.submit(read);
        assertThat(List.of(before, after).contains(HexFormat.of().formatHex(read.data())))
            .as("all or none, after %s at call %d", outcome, call)
            .isTrue();
        try {
          drive.close();
        } catch (IOException afterAFailedSync) {
          assertThat(outcome).isNotEqualTo("GOOD");
        }
        if (host.faults() == 0) {
          assertThat(outcome).isEqualTo("GOOD");
          return;
        }
      }
    }
  }
}
