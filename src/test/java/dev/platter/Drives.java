package dev.platter;

import dev.platter.cli.Invocation;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** Makes drives from the options of platter create. */
public final class Drives {
  private Drives() {}

  public static void create(Path image, String options) {
    Invocation.platter(
            Stream.concat(Stream.of("create", image, "--seed=1"), Arrays.stream(options.split(" ")))
                .toArray())
        .succeeds();
  }

  /** Formatted with the pattern 5Ah. */
  public static void createFilled(Path image, String options) throws IOException {
    create(image, options);
    try (Drive drive = Drive.open(image, DriveOptions.atRest(false))) {
      Nexus nexus = new Target(drive).connect();
      Scratch.send(nexus, "00", "").endsWith("06/29/01");
      Scratch.send(
              nexus, options.contains("--protection=1") ? "04 90" : "04 10", "00880000 00010001 5a")
          .isGood();
    }
  }
}
