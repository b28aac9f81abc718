package dev.platter.drive.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Scratch;
import dev.platter.ata.SatLayer;
import dev.platter.control.DefectRequests;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/** A state file is refused by name and left alone, or else gives a drive that works. */
public final class StateFuzzer {
  private StateFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    String text = new String(bytes, StandardCharsets.ISO_8859_1);
    Scratch.create(
        new DriveSpec(
            text.length() % 2 == 0 ? "generic" : "hitachi-7k3000", 1 << 16, 512, 2, 2, 1));
    String name = text.contains("counts") ? "health" : "state";
    boolean isJournal = text.startsWith("1 ");
    Path file =
        Scratch.STATE.resolve(
            isJournal ? name + ".log" : text.startsWith("{") ? name + ".json" : "atomic.bin");
    if (isJournal) {
      // The drive's first start makes the checkpoint that a health journal needs.
      Scratch.open().close();
    } else if (!text.startsWith("{\"sequence")) {
      Files.writeString(Scratch.STATE.resolve("version"), "2");
    }
    byte[] content = isJournal ? withChecksums(text) : bytes;
    Files.write(file, content);
    Drive drive;
    try {
      drive = Scratch.open();
    } catch (IOException refused) {
      assertThat(refused).hasMessageContaining("disk.img");
      assertThat(Files.readAllBytes(file)).isEqualTo(content);
      return;
    }
    try (drive) {
      Nexus nexus = new Target(drive, SatLayer::ifNeeded).connect();
      Scratch.inspect(nexus);
      DefectRequests.report(drive);
      Scratch.send(nexus, "07", "00000004 00000001").outcome();
    }
  }

  /** A fuzzer would never get past them. */
  private static byte[] withChecksums(String lines) {
    StringBuilder journal = new StringBuilder();
    for (String line : lines.lines().toList()) {
      CRC32C crc = new CRC32C();
      crc.update(line.getBytes(StandardCharsets.ISO_8859_1));
      journal.append("%08x %s\n".formatted(crc.getValue(), line));
    }
    return journal.toString().getBytes(StandardCharsets.ISO_8859_1);
  }
}
