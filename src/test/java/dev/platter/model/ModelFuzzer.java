package dev.platter.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Scratch;
import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Files;

/** A model file is refused with a message, or else gives a drive that works. */
public final class ModelFuzzer {
  private ModelFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    String file = Files.write(Scratch.FILE, bytes).toString();
    DriveSpec spec;
    try {
      spec =
          new DriveSpec(file, 1 << 17, Models.load(file).mechanics().blockSizes().get(0), 2, 2, 1);
    } catch (IllegalArgumentException refused) {
      assertThat(refused).isExactlyInstanceOf(IllegalArgumentException.class);
      return;
    }
    Scratch.create(spec);
    try (Drive drive = Scratch.open()) {
      Nexus nexus = new Target(drive, SatLayer::ifNeeded).connect();
      Scratch.inspect(nexus);
      Scratch.send(nexus, "04", "").outcome();
    }
  }
}
