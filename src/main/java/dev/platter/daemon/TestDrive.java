package dev.platter.daemon;

import dev.platter.control.Json;
import dev.platter.control.ServedDrive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.fault.FaultInjector;
import dev.platter.fault.RuleFile;
import dev.platter.runtime.Ticker;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** A drive for your own tests, served to QEMU from this JVM, with methods to inject faults. */
public final class TestDrive implements AutoCloseable {
  private final Daemon daemon;
  private final Path socket;
  private final ServedDrive disk;

  /** The drive that started the daemon, and that stops it. */
  private final TestDrive first;

  private boolean closed;

  private TestDrive(Daemon daemon, Path socket, ServedDrive disk, @Nullable TestDrive first) {
    this.daemon = daemon;
    this.socket = socket;
    this.disk = disk;
    this.first = first == null ? this : first;
  }

  /** Starts to describe a drive whose files go in a folder. */
  public static TestDriveBuilder builder(Path folder) {
    return new TestDriveBuilder(folder);
  }

  /** Makes a drive of a model as {@code disk.img} in a folder, and serves it. */
  public static TestDrive create(Path folder, String model, long bytes) throws IOException {
    return builder(folder).model(model).size(bytes).start();
  }

  /** Serves an image, with a volatile cache, on a socket beside it. */
  public static TestDrive serve(Path image) throws IOException {
    return serve(image, new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, true));
  }

  static TestDrive serve(Path image, DriveOptions options) throws IOException {
    Path socket = image.resolveSibling(image.getFileName() + ".sock");
    Daemon daemon =
        Daemon.start(
            List.of(image), options, RuleFile.EMPTY, Daemon.VhostEndpoint.at(socket, null), null);
    return new TestDrive(daemon, socket, daemon.disks().get(0), null);
  }

  TestDrive attach(Path image, DriveOptions options) throws IOException {
    synchronized (daemon) {
      requireOpen();
      return new TestDrive(daemon, socket, daemon.attach(image, options), first);
    }
  }

  /** Its SCSI target number: 0 for the first drive of a daemon. */
  public int target() {
    return disk.target();
  }

  public Path socket() {
    return socket;
  }

  public Path controlSocket() {
    return daemon.controlSocket();
  }

  /**
   * The arguments that attach QEMU and give its guest this much memory, such as {@code 512M} or
   * {@code 512}.
   */
  public List<String> qemuOptions(String memory) {
    return QemuOptions.forSocket(socket, memory);
  }

  /** Makes blocks unreadable. */
  public void damage(long... lbas) throws DriveException {
    synchronized (daemon) {
      requireOpen();
      disk.drive().damage().add(lbas, Flaw.Kind.UNREADABLE);
    }
  }

  /** Adds a fault rule with the fields of a rule file, and returns its number. */
  public int addFault(Map<String, String> fields) {
    synchronized (daemon) {
      requireOpen();
      return disk.faults().add(Json.MAPPER.valueToTree(fields)).id();
    }
  }

  /** How often a rule has fired, even if it has been cleared since. */
  public long hits(int rule) {
    return report(rule).hits();
  }

  /** How many commands a rule is holding or delaying now. */
  public int waiting(int rule) {
    return report(rule).waiting();
  }

  /** Lets the commands, or the format, that a rule is holding go on. Returns how many. */
  public int release(int rule) {
    report(rule);
    return disk.faults().release(id -> id == rule);
  }

  /** Likewise for all rules. */
  public int releaseAll() {
    return disk.faults().release(id -> true);
  }

  /** Removes a rule, and releases what it is holding. */
  public void clearFault(int rule) {
    report(rule);
    disk.faults().clear(id -> id == rule);
  }

  /** Likewise for all rules. */
  public void clearFaults() {
    disk.faults().clear(id -> true);
  }

  /** Loses every write that was not flushed. */
  public void cutPower() throws DriveException {
    synchronized (daemon) {
      requireOpen();
      disk.faults().cutPower(1, 0);
    }
  }

  public DriveSummary summary() {
    return disk.drive().summary();
  }

  /**
   * Unplugs the drive, and with the first one all others. After it, whatever would change the drive
   * is an IllegalStateException.
   */
  @Override
  public void close() throws IOException {
    synchronized (daemon) {
      closed = true;
      if (disk.equals(first.disk)) {
        daemon.close();
      } else {
        daemon.detach(disk);
      }
    }
  }

  private FaultInjector.Report report(int rule) {
    return disk.faults().history().stream()
        .filter(each -> each.id() == rule)
        .findAny()
        .orElseThrow(() -> new NoSuchElementException("there is no rule " + rule));
  }

  private void requireOpen() {
    if (closed || first.closed) {
      throw new IllegalStateException("the drive is closed; serve it again to change it");
    }
  }
}
