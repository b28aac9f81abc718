package dev.platter.crash;

import dev.platter.Drives;
import dev.platter.ata.SatLayer;
import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.OpenDrives;
import dev.platter.drive.Drive;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Real drives and targets in this JVM, whose commands go into a record. */
final class Recording implements AutoCloseable {
  final Path folder;
  final Recorder recorder;
  final List<Target> targets = new ArrayList<>();

  private final OpenDrives drives;
  private final List<Nexus> nexuses = new ArrayList<>();

  /** With a drive for each line of options of platter create. */
  Recording(Path parent, String... options) throws IOException {
    this(parent, create(parent, options), Recorder.USUAL_MAX_BYTES);
  }

  Recording(Path parent, List<Path> images, long maxBytes) throws IOException {
    folder = parent.resolve("record");
    recorder =
        RecordFolder.create(folder, made -> made.begin(made.copyIn(images).size(), maxBytes));
    drives = OpenDrives.of(images);
    for (Drive drive : drives.list()) {
      recorder.watch(drive);
      targets.add(new Target(drive, SatLayer::ifNeeded));
      nexuses.add(recorder.wrap(targets.get(nexuses.size()).connect()));
      send(nexuses.size() - 1, new Exchange(0, "00", "", 0));
    }
  }

  static List<Path> create(Path parent, String... options) {
    List<Path> images = new ArrayList<>();
    for (String each : options) {
      images.add(parent.resolve(images.size() + ".img"));
      Drives.create(images.get(images.size() - 1), each);
    }
    return images;
  }

  /** Each block is filled with one of the bytes. */
  static byte[] blocks(int... fills) {
    byte[] data = new byte[512 * fills.length];
    for (int i = 0; i < data.length; i++) {
      data[i] = (byte) fills[i / 512];
    }
    return data;
  }

  static Exchange write(int lba, boolean forced, int... fills) {
    return new Exchange(
        0, "2a %02x %08x 00 %04x".formatted(forced ? 8 : 0, lba, fills.length), blocks(fills), 0);
  }

  static Exchange command(String cdb, String dataOut) {
    return new Exchange(0, cdb, dataOut, 0);
  }

  static Exchange flush() {
    return command("35", "");
  }

  /** They arrive together, and all must succeed. */
  void run(int disk, Exchange... together) {
    send(disk, together);
    Arrays.stream(together).forEach(Exchange::isGood);
  }

  void send(int disk, Exchange... together) {
    nexuses.get(disk).submitAll(together, 0, together.length);
    Arrays.stream(together).forEach(Exchange::outcome);
  }

  @Override
  public void close() throws IOException {
    try (recorder;
        drives) {
      targets.forEach(Target::unplug);
    }
  }
}
