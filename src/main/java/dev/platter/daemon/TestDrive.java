package dev.platter.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.control.Json;
import dev.platter.control.ServedDrive;
import dev.platter.crash.record.Recorder;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.fault.FaultInjector;
import dev.platter.fault.RuleFile;
import dev.platter.guest.Guest;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.QemuOptions;
import dev.platter.guest.Wiring;
import dev.platter.input.Checks;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A drive for your own tests, served from this JVM, with methods to reach it and to inject faults.
 */
public final class TestDrive implements AutoCloseable {
  private final Daemon daemon;
  private final Path socket;
  private final ServedDrive disk;

  /** The drive that started the daemon, and that stops it. */
  private final TestDrive first;

  /** One guest has the socket at a time. */
  private final ReentrantLock guestLock = new ReentrantLock();

  private @Nullable Nexus nexus;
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
    return serve(
        image,
        new DriveOptions(false, FormatTime.of(Duration.ZERO), Ticker.SYSTEM, true),
        IscsiOptions.OFF,
        null);
  }

  static TestDrive serve(
      Path image, DriveOptions options, IscsiOptions iscsi, @Nullable Recorder recorder)
      throws IOException {
    Path socket = image.resolveSibling(image.getFileName() + ".sock");
    Daemon daemon =
        Daemon.start(
            List.of(image),
            options,
            RuleFile.EMPTY,
            Daemon.VhostEndpoint.at(socket, null),
            iscsi,
            null,
            recorder);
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

  /**
   * Its URL, like {@code iscsi://127.0.0.1:PORT/NAME/0}. The first drive must have been built with
   * {@link TestDriveBuilder#iscsi}.
   */
  public String iscsiUrl() {
    return disk.urls().stream()
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "the daemon has no portal; build its first drive with iscsi()"));
  }

  /**
   * Sends a command that has no data. The CDB is in hex, with any blanks; zeros at its end can be
   * left out.
   */
  public ScsiReply send(String cdb) throws IOException, InterruptedException {
    return send(cdb, 0);
  }

  /** Likewise, with room for this much data from the drive. */
  public ScsiReply send(String cdb, int dataInBytes) throws IOException, InterruptedException {
    return send(bytesOf(cdb), new byte[0], dataInBytes);
  }

  /** Likewise, with data for the drive. */
  public ScsiReply send(String cdb, byte[] dataOut) throws IOException, InterruptedException {
    return send(bytesOf(cdb), dataOut, 0);
  }

  /**
   * Sends a command as an initiator of its own, and waits for its end. Rules and traces see it. One
   * that ends without a status, as by a reset, is an IOException.
   */
  public ScsiReply send(byte[] cdb, byte[] dataOut, int dataInBytes)
      throws IOException, InterruptedException {
    return new LocalCommand(cdb, dataOut, dataInBytes).sendTo(nexus());
  }

  /**
   * Runs a command in the test guest, which has all the drives of this daemon, and returns when the
   * guest has ended. An interrupt ends it at once.
   */
  public GuestResult run(String... command) throws IOException, InterruptedException {
    Checks.require(command.length > 0, "name the command to run");
    synchronized (daemon) {
      requireOpen();
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    GuestSpec spec = new GuestSpec();
    spec.command = List.of(command);
    spec.takesInput = false;
    spec.out = new PrintStream(out, false, UTF_8);
    spec.err = new PrintStream(err, false, UTF_8);
    first.guestLock.lockInterruptibly();
    try (Guest guest = Guest.prepare(spec, Wiring.of(socket, List.of(), null))) {
      guest.connect(daemon.describeBoot(1, /* mayRestart= */ false));
      CompletableFuture.anyOf(guest.ended(), daemon.ended()).get();
      return new GuestResult(guest.stop().status(), out.toString(UTF_8), err.toString(UTF_8));
    } catch (ExecutionException e) {
      throw new IllegalStateException(e);
    } finally {
      first.guestLock.unlock();
    }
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

  /**
   * Notes a promise in the record of a drive that was built with {@link TestDriveBuilder#record}.
   */
  public void mark(String text) throws IOException {
    daemon.mark(text);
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

  private Nexus nexus() throws IOException, InterruptedException {
    synchronized (daemon) {
      requireOpen();
      if (nexus == null) {
        Nexus bare = disk.scsi().connect();
        // TEST UNIT READY takes the unit attention of the power-on, as a host's scan would.
        new LocalCommand(new byte[1], new byte[0], 0).sendTo(bare);
        nexus = daemon.watched(disk, disk.faults().wrap(bare, NexusId.local(1)), NexusId.local(1));
      }
      return nexus;
    }
  }

  private static byte[] bytesOf(String hex) {
    String digits = hex.replaceAll("\\s", "");
    Checks.require(
        digits.matches("(\\p{XDigit}{2})+"),
        "'" + hex + "' is not a CDB; write it in hex, like 28 00 00000000 00 0001");
    return HexFormat.of().parseHex(digits);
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
