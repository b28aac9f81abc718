package dev.platter.simulator;

import dev.platter.Drives;
import dev.platter.Scratch;
import dev.platter.Shell;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Maintenance;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a killed daemon has left in the page cache, once another has shown or flushed it. */
class InheritedWritesTest {
  private static final String WRITE = "2a 00 00000000 00 0008";
  private static final String READ = "28 00 00000000 00 0008";

  @TempDir Path folder;
  private SimulatedHost host;
  private Drive drive;
  private Nexus nexus;

  @BeforeEach
  void startHost() {
    host = new SimulatedHost();
  }

  @AfterEach
  void stopHost() throws IOException {
    host.close();
  }

  @ParameterizedTest
  @CsvSource({"--lazy-fill, 11", "--lazy-fill, 00", "--zone-size=64k --conventional-zones=0, 11"})
  void anImageAndItsCopyKeepAWriteThatTheyHaveShown(String options, String fill)
      throws IOException {
    List<Path> images = List.of(folder.resolve("disk.img"), folder.resolve("copy.img"));
    Drives.createFilled(images.get(0), "--size=256k " + options);
    serve(images.get(0));
    Scratch.send(nexus, WRITE, fill.repeat(4096)).isGood();
    kill();
    Maintenance.copy(images.get(0), images.get(1), null);

    for (int boot = 0; boot < 2; boot++) {
      for (Path image : images) {
        serve(image);
        Scratch.send(nexus, READ, "").returns(fill.repeat(4096));
        kill();
      }
      host.crash(new Random(0), 1);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aZoneKeepsWhatWasFlushedAfterAKillInsideAFlush(int call) throws IOException {
    Path image = folder.resolve("disk.img");
    Drives.create(image, "--size=256k --zone-size=64k --conventional-zones=0");
    serve(image);
    Scratch.send(nexus, WRITE, "11".repeat(4096)).isGood();
    host.killAt(call);
    host.setFaulting(true);
    Scratch.send(nexus, "35", "").endsWith("03/0C/00");
    kill();
    serve(image);
    Scratch.send(nexus, "35", "").isGood();
    kill();
    host.crash(new Random(0), 1);

    serve(image);
    Scratch.send(nexus, READ, "").returns("11".repeat(4096));
    kill();
  }

  @Test
  void aZoneKeepsWhatAStartHasShownThoughALaterWriteIsLost() throws Exception {
    Path image = folder.resolve("disk.img");
    Drives.create(image, "--size=256k --zone-size=64k --conventional-zones=0");
    serve(image);
    Scratch.send(nexus, WRITE, "11".repeat(4096)).isGood();
    kill();
    serve(image);
    Scratch.send(nexus, "2a 00 00000008 00 0008", "22".repeat(4096)).isGood();
    kill();
    Shell.run("fallocate --punch-hole --offset 4k --length 4k $1", image);

    serve(image);
    Scratch.send(nexus, "28 00 00000000 00 0010", "")
        .returns("11".repeat(4096) + "00".repeat(4096));
    kill();
  }

  private void serve(Path image) throws IOException {
    drive = Drive.open(image, DriveOptions.atRest(false));
    nexus = new Target(drive).connect();
    Scratch.send(nexus, "00", "").endsWith("06/29/01");
  }

  private void kill() {
    host.kill();
    host.setFaulting(true);
    try {
      drive.close();
    } catch (IOException killed) {
      // Closing only frees what the daemon held, as its calls no longer reach the files.
    }
    host.setFaulting(false);
    host.beginDaemon();
  }
}
