package dev.platter.daemon;

import dev.platter.ata.SatBridge;
import dev.platter.control.Bay;
import dev.platter.control.Directory;
import dev.platter.control.Disk;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.fault.FaultInjector;
import dev.platter.fault.RuleFile;
import dev.platter.fault.Scheduler;
import dev.platter.scsi.Target;
import dev.platter.trace.Tracer;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The drives of one daemon: opens each, stacks its layers and plugs it into the controller. */
final class Disks implements Bay, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Disks.class);

  final VirtioScsi controller = new VirtioScsi(List.of());
  private final SortedMap<Integer, Disk> disks = new TreeMap<>();
  private final DriveOptions options;
  private final ControlNames names;
  private boolean closed;

  Disks(DriveOptions options, ControlNames names) {
    this.options = options;
    this.names = names;
  }

  @Override
  public synchronized List<Disk> disks() {
    return List.copyOf(disks.values());
  }

  @Override
  public Disk attach(Path image) throws IOException {
    return attach(image, RuleFile.EMPTY, 0);
  }

  /** The rules may name any of the first {@code targets}. */
  synchronized Disk attach(Path image, RuleFile rules, int targets) throws IOException {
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
    List<String> notices = Drive.noticesFor(image);
    Drive drive = Drive.open(image, options);
    try {
      Target target = new Target(drive, SatBridge::ifNeeded);
      FaultInjector faults = new FaultInjector(target, Scheduler.SYSTEM);
      faults.load(rules, number, targets);
      Tracer tracer = new Tracer(target.table(), options.ticker(), Instant.now());
      Disk disk =
          new Disk(number, image.toAbsolutePath(), Directory.keyOf(image), target, faults, tracer);
      names.publish(disk.file());
      notices.forEach(notice -> LOG.warn("{}", notice));
      disks.put(number, disk);
      controller.plug(number, tracer.wrap(faults.connect()));
      return disk;
    } catch (IOException | RuntimeException e) {
      try (drive) {
        throw e;
      }
    }
  }

  @Override
  public synchronized void detach(Disk disk) throws IOException {
    if (disks.remove(disk.target(), disk)) {
      controller.unplug(disk.target());
      disk.faults().unplug();
      disk.tracer().end();
      try {
        names.withdraw(disk.file());
      } finally {
        disk.drive().close();
      }
    }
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
}
