package dev.platter.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.ata.SatBridge;
import dev.platter.drive.Blueprint;
import dev.platter.drive.Drive;
import dev.platter.drive.Models;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Target;
import java.io.IOException;
import java.nio.file.Files;

/** A model file is refused with a message, or else gives a drive that works. */
public final class ModelFuzzer {
  private ModelFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    String file = Files.write(Scratch.FILE, bytes).toString();
    Blueprint blueprint;
    try {
      blueprint = new Blueprint(file, 1 << 17, Models.load(file).blockSizes().get(0), 2, 2, 1);
    } catch (IllegalArgumentException refused) {
      assertThat(refused).isExactlyInstanceOf(IllegalArgumentException.class);
      return;
    }
    Scratch.create(blueprint);
    try (Drive drive = Scratch.open()) {
      Nexus nexus = new Target(drive, SatBridge::ifNeeded).connect();
      Scratch.inspect(nexus);
      Scratch.send(nexus, "04", "").outcome();
    }
  }
}
