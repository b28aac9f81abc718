package dev.platter.daemon;

import dev.platter.control.Json;
import dev.platter.control.ServedDrive;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.fault.RuleFile;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** A drive for your own tests, served to QEMU from this JVM, with methods to inject faults. */
public final class TestDrive implements AutoCloseable {
  private final Daemon daemon;
  private final Path socket;
  private final ServedDrive disk;
  private boolean closed;

  private TestDrive(Daemon daemon, Path socket) {
    this.daemon = daemon;
    this.socket = socket;
    disk = daemon.disks().get(0);
  }

  /**
   * Makes a drive of a model, with 512-byte blocks, as {@code disk.img} in a folder, and serves it.
   */
  public static TestDrive create(Path folder, String model, long bytes) throws IOException {
    Path image = folder.resolve("disk.img");
    Drive.create(
        image,
        new DriveSpec(
            model, bytes, 512, DriveSpec.DEFAULT_PRIMARY_DEFECTS, DriveSpec.DEFAULT_SPARES, 1));
    return serve(image);
  }

  /** Serves an image, with a volatile cache, on a socket beside it. */
  public static TestDrive serve(Path image) throws IOException {
    Path socket = image.resolveSibling(image.getFileName() + ".sock");
    DriveOptions options =
        new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, true);
    return new TestDrive(
        Daemon.start(
            List.of(image), options, RuleFile.EMPTY, Daemon.VhostEndpoint.at(socket, null), null),
        socket);
  }

  public Path socket() {
    return socket;
  }

  public Path controlSocket() {
    return daemon.controlSocket();
  }

  /** The arguments that attach QEMU and give its guest this much memory, such as {@code 512M}. */
  public List<String> qemuOptions(String memory) {
    return QemuOptions.forSocket(socket, memory);
  }

  /** Makes blocks unreadable. */
  public synchronized void damage(long... lbas) throws DriveException {
    requireOpen();
    disk.drive().damage().add(lbas, Flaw.Kind.UNREADABLE);
  }

  /** Adds a fault rule with the fields of a rule file, and returns its number. */
  public synchronized int addFault(Map<String, String> fields) {
    requireOpen();
    return disk.faults().add(Json.MAPPER.valueToTree(fields)).id();
  }

  public long hits(int rule) {
    return disk.faults().list().stream()
        .filter(each -> each.id() == rule)
        .findAny()
        .orElseThrow()
        .hits();
  }

  /** Loses every write that was not flushed. */
  public synchronized void cutPower() throws DriveException {
    requireOpen();
    disk.faults().cutPower(1, 0);
  }

  public DriveSummary summary() {
    return disk.drive().summary();
  }

  /** Stops serving. After it, whatever would change the drive is an IllegalStateException. */
  @Override
  public synchronized void close() throws IOException {
    closed = true;
    daemon.close();
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException("the drive is closed; serve it again to change it");
    }
  }
}
