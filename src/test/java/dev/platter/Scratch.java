package dev.platter;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.NewDrive;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A folder for the drives of fuzzers and the simulator, in memory if there is such a place, and
 * what fuzzers do to one.
 */
public final class Scratch {
  private static final Path FOLDER = makeFolder();
  public static final Path IMAGE = FOLDER.resolve("disk.img");
  public static final Path STATE = FOLDER.resolve("disk.img.platter");
  public static final Path FILE = FOLDER.resolve("typed");

  private Scratch() {}

  public static void create(DriveSpec spec) throws IOException {
    clear();
    Drive.create(IMAGE, spec);
  }

  /** Four zones, the first conventional, of which one can be open. */
  public static void createZoned() throws IOException {
    clear();
    NewDrive choices = new NewDrive();
    choices.model = "zoned";
    choices.bytes = 256L << 10;
    choices.zoneBytes = 64L << 10;
    choices.conventionalZones = 1;
    choices.maxOpenZones = 1;
    choices.seed = 1L;
    choices.create(IMAGE);
  }

  public static TemporaryFolder newFolder() throws IOException {
    return new TemporaryFolder(FOLDER.toString(), "run-");
  }

  public static void clear() throws IOException {
    delete(IMAGE);
    delete(STATE);
  }

  public static Drive open() throws IOException {
    return Drive.open(
        IMAGE, new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, true));
  }

  /** Sends the commands that look at all of a drive's state. */
  public static void inspect(Nexus nexus) {
    List<String> cdbs =
        new ArrayList<>(
            List.of(
                "00",
                "00",
                "12 00 00 00ff",
                "5a 00 3f ff 000000 00ff",
                "b7 1d 00000000 0000ffff",
                "5e 03 0000000000 ffff",
                "28 00 00000000 00 0008",
                "9e 12 0000000000000000 00000100",
                "a1 08 0e 00 01 000000 40 ec",
                "a1 08 0e d0 01 004fc2 00 b0",
                "a1 08 0e d1 01 004fc2 00 b0"));
    IntStream.of(0x00, 0x03, 0x04, 0x07, 0x08, 0x0c, 0x11, 0x30, 0xe0)
        .forEach(log -> cdbs.add("85 09 0e 0000 0001 %04x 0000 0000 40 2f".formatted(log)));
    Stream.of("80", "83", "86", "88", "89", "b0", "b8")
        .forEach(page -> cdbs.add("12 01" + page + "ffff"));
    Stream.of("4300", "4800", "4d01", "4e00", "5000", "5500", "5501", "5800", "6f00", "7700")
        .forEach(page -> cdbs.add("4d 00" + page + "000000 ffff"));
    cdbs.forEach(cdb -> send(nexus, cdb, "").outcome());
  }

  public static Exchange send(Nexus nexus, String cdb, String dataOut) {
    Exchange exchange = new Exchange(0, cdb, dataOut, dataOut.isEmpty() ? 8192 : 0);
    nexus.submit(exchange);
    return exchange;
  }

  private static void delete(Path root) throws IOException {
    try (Stream<Path> files = Files.exists(root) ? Files.walk(root) : Stream.empty()) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  private static Path makeFolder() {
    try {
      Path memory = Path.of("/dev/shm");
      Path folder =
          Files.isWritable(memory)
              ? Files.createTempDirectory(memory, "platter-scratch")
              : Files.createTempDirectory("platter-scratch");
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () -> {
                    try {
                      delete(folder);
                    } catch (IOException e) {
                      throw new UncheckedIOException(e);
                    }
                  }));
      return folder;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
