package dev.platter.daemon;

import dev.platter.ata.SatLayer;
import dev.platter.control.DaemonDirectory;
import dev.platter.control.DriveRegistry;
import dev.platter.control.ServedDrive;
import dev.platter.crash.record.Recorder;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.store.Notices;
import dev.platter.fault.FaultInjector;
import dev.platter.fault.RuleFile;
import dev.platter.iscsi.Connector;
import dev.platter.iscsi.IscsiServer;
import dev.platter.runtime.Scheduler;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.TargetPorts;
import dev.platter.trace.Tracer;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The drives of one daemon: opens each, stacks its layers and plugs it into the controller. */
final class AttachedDrives implements DriveRegistry, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AttachedDrives.class);

  final VirtioScsi controller = new VirtioScsi(List.of());
  final MachinePower power = new MachinePower();
  private final SortedMap<Integer, ServedDrive> disks = new TreeMap<>();
  private final Set<Integer> pulled = new HashSet<>();

  /** By target: QEMU's, which outlasts a pull. */
  private final Map<Integer, Nexus> localNexuses = new HashMap<>();

  private final DriveOptions usualOptions;
  private final ControlNames names;
  private final boolean hasLocalPort;
  private final @Nullable Recorder recorder;

  /**
   * For copies, which look for a drive under its neighbour's lock and so cannot take this object's.
   */
  private final List<Target> neighbours = new CopyOnWriteArrayList<>();

  private @Nullable IscsiServer iscsi;
  private boolean closed;

  AttachedDrives(
      DriveOptions options, ControlNames names, boolean hasLocalPort, @Nullable Recorder recorder) {
    this.recorder = recorder;
    this.hasLocalPort = hasLocalPort;
    usualOptions = options;
    this.names = names;
  }

  /** Before any drive is attached. */
  synchronized void offerOn(IscsiServer server) {
    iscsi = server;
  }

  @Override
  public synchronized List<ServedDrive> disks() {
    return List.copyOf(disks.values());
  }

  @Override
  public synchronized ServedDrive attach(Path image) throws IOException {
    for (ServedDrive disk : disks.values()) {
      if (Files.exists(image) && disk.file().equals(DaemonDirectory.keyOf(image))) {
        if (!pulled.remove(disk.target())) {
          throw new IOException(
              image + " is plugged in already; for a second drive, use platter copy");
        }
        plug(disk);
        return disk;
      }
    }
    return attach(image, usualOptions, RuleFile.EMPTY, 0);
  }

  /** The rules may name any of the first {@code targets}. */
  synchronized ServedDrive attach(Path image, DriveOptions options, RuleFile rules, int targets)
      throws IOException {
    int number =
        IntStream.range(0, VirtioScsi.MAX_TARGETS)
            .filter(free -> !disks.containsKey(free))
            .findFirst()
            .orElse(-1);
    if (number < 0 || closed) {
      throw new IOException(
          closed
              ? "the daemon is stopping"
              : "one controller holds at most "
                  + VirtioScsi.MAX_TARGETS
                  + " images; serve the rest separately");
    }
    if (recorder != null) {
      recorder.requireRoom();
    }
    List<String> notices = Notices.about(image);
    Drive drive = Drive.open(image, options);
    try {
      if (recorder != null) {
        recorder.watch(drive);
      }
      String name = iscsi == null ? "" : iscsi.nameFor(image);
      TargetPorts ports = new TargetPorts(name, iscsi == null ? 0 : iscsi.portals(), hasLocalPort);
      Target target = new Target(drive, SatLayer::ifNeeded, ports, () -> neighbours);
      FaultInjector faults = new FaultInjector(target, Scheduler.SYSTEM);
      String key = DaemonDirectory.keyOf(image);
      // Commands name a drive by its image, so not even snapshots of one can be told apart.
      if (disks.values().stream().anyMatch(other -> other.file().equals(key))) {
        throw new IOException(
            image + " is in use by this daemon already; make a second drive with platter copy");
      }
      faults.load(rules, number, targets);
      Tracer tracer =
          new Tracer(target.table(), target.unit().tasks(), options.ticker(), Instant.now());
      ServedDrive disk =
          new ServedDrive(
              number,
              image.toAbsolutePath(),
              key,
              target,
              faults,
              tracer,
              iscsi == null ? List.of() : iscsi.urlsOf(name));
      names.publish(disk.file());
      notices.forEach(notice -> LOG.warn("{}", notice));
      disks.put(number, disk);
      power.connect(disk);

      if (hasLocalPort) {
        localNexuses.put(number, watched(disk, faults.connect(), NexusId.local(0)));
      }
      plug(disk);
      return disk;
    } catch (IOException | RuntimeException e) {
      try (drive) {
        throw e;
      }
    }
  }

  @Override
  public synchronized void detach(ServedDrive disk) throws IOException {
    if (disks.remove(disk.target(), disk)) {
      if (!pulled.remove(disk.target())) {
        unplug(disk);
      }
      localNexuses.remove(disk.target());

      power.disconnect(disk);
      disk.faults().unplug();
      disk.tracer().end();
      if (!closed) {
        // The record goes on, and must know that closing flushes the drive.
        disk.drive().surface().writeBack(0, Long.MAX_VALUE);
      }
      try {
        names.withdraw(disk.file());
      } finally {
        disk.drive().close();
      }
    }
  }

  @Override
  public synchronized void pull(ServedDrive disk) throws DriveException {
    if (disk.equals(disks.get(disk.target())) && pulled.add(disk.target())) {
      unplug(disk);
      disk.scsi().cutPower(1, 0);
    }
  }

  @Override
  public synchronized boolean isPlugged(ServedDrive disk) {
    return !pulled.contains(disk.target());
  }

  @Override
  public int mark(String text) throws IOException {
    if (recorder == null) {
      throw new IOException(
          "nothing is being recorded; marks are for the workload of platter crash, and for serve --record");
    }
    return recorder.mark(text);
  }

  Nexus watched(ServedDrive disk, Nexus nexus, NexusId id) {
    Nexus traced = disk.tracer().wrap(nexus, id);
    return recorder == null ? traced : recorder.wrap(traced);
  }

  /** Closes every drive, even if one fails: each may hold data that is not yet durable. */
  @Override
  public synchronized void close() throws IOException {
    closed = true;
    if (!disks.isEmpty()) {
      try {
        detach(Objects.requireNonNull(disks.get(disks.firstKey())));
      } finally {
        close();
      }
    }
  }

  private void plug(ServedDrive disk) {
    neighbours.add(disk.scsi());
    Nexus local = localNexuses.get(disk.target());
    if (local != null) {
      controller.plug(disk.target(), local);
    }
    if (iscsi != null) {
      iscsi.plug(
          disk.scsi().unit().ports().targetName(),
          new Connector() {
            @Override
            public Nexus connect(NexusId id) {
              return watched(disk, disk.faults().connect(id), id);
            }

            @Override
            public boolean isSilent(NexusId id) {
              return disk.faults().isSilent(id);
            }

            @Override
            public void noteSilence(NexusId id) {
              disk.faults().noteSilence(id);
            }
          });
    }
  }

  private void unplug(ServedDrive disk) {
    neighbours.remove(disk.scsi());
    controller.unplug(disk.target());
    if (iscsi != null) {
      iscsi.unplug(disk.scsi().unit().ports().targetName());
    }
  }
}
