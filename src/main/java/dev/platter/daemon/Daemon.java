package dev.platter.daemon;

import dev.platter.control.ControlServer;
import dev.platter.control.ServedDrive;
import dev.platter.crash.record.Recorder;
import dev.platter.drive.DriveOptions;
import dev.platter.fault.RuleFile;
import dev.platter.guest.Guest;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.iscsi.IscsiServer;
import dev.platter.runtime.Closeables;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.vhost.Device;
import dev.platter.vhost.VhostServer;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A running daemon: its drives, its vhost-user socket, its iSCSI portals and its control API. */
public final class Daemon implements AutoCloseable {
  /** Where QEMU connects. */
  public interface VhostEndpoint {
    VhostServer open(Device device) throws IOException;

    /** A socket for its owner and, if one is given, a group. */
    static VhostEndpoint at(Path socket, @Nullable GroupPrincipal group) {
      return device -> VhostServer.listen(socket, group, device);
    }

    static VhostEndpoint inherited(int fd) {
      return device -> VhostServer.adopt(fd, device);
    }
  }

  private final ControlNames names;
  private final AttachedDrives disks;

  /** In the order in which to close them. */
  private final Deque<Closeable> parts = new ArrayDeque<>();

  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile @Nullable IOException failure;

  private Daemon(
      ControlNames names, DriveOptions options, boolean hasSocket, @Nullable Recorder recorder) {
    this.names = names;
    disks = new AttachedDrives(options, names, hasSocket, recorder);
    if (recorder != null) {
      parts.push(recorder);
    }
  }

  /** Without iSCSI. */
  public static Daemon start(
      List<Path> images,
      DriveOptions options,
      RuleFile rules,
      VhostEndpoint endpoint,
      @Nullable Path control)
      throws IOException {
    return start(images, options, rules, endpoint, IscsiOptions.OFF, control);
  }

  /** Returns once all sockets answer. Without {@code control}, that one is in a private folder. */
  public static Daemon start(
      List<Path> images,
      DriveOptions options,
      RuleFile rules,
      @Nullable VhostEndpoint endpoint,
      IscsiOptions iscsi,
      @Nullable Path control)
      throws IOException {
    return start(images, options, rules, endpoint, iscsi, control, null);
  }

  /** Likewise. It takes over the recorder, whose drives must be these images as they are now. */
  public static Daemon start(
      List<Path> images,
      DriveOptions options,
      RuleFile rules,
      @Nullable VhostEndpoint endpoint,
      IscsiOptions iscsi,
      @Nullable Path control,
      @Nullable Recorder recorder)
      throws IOException {
    Daemon daemon = new Daemon(new ControlNames(control), options, endpoint != null, recorder);
    try {
      daemon.open(images, options, rules, endpoint, iscsi);
      return daemon;
    } catch (IOException | RuntimeException e) {
      try (daemon) {
        throw e;
      }
    }
  }

  public Path controlSocket() {
    return names.socket;
  }

  /** Completes when QEMU can no longer connect, for whatever reason. */
  public CompletableFuture<Void> ended() {
    return ended;
  }

  /** Stops, and throws what had stopped the server earlier, if anything did. */
  @Override
  public void close() throws IOException {
    Closeables.closeAll(parts);
    if (failure != null) {
      throw failure;
    }
  }

  public List<ServedDrive> disks() {
    return disks.disks();
  }

  /** Whether it has so many drives, with none of them pulled and no fault rule on any. */
  public boolean isUndisturbed(int drives) {
    return disks().stream()
            .filter(disk -> disks.isPlugged(disk) && disk.faults().list().isEmpty())
            .count()
        == drives;
  }

  void mark(String text) throws IOException {
    disks.mark(text);
  }

  /** Puts the layers that see every command before a nexus of one of its drives. */
  Nexus watched(ServedDrive disk, Nexus nexus, NexusId id) {
    return disks.watched(disk, nexus, id);
  }

  public MachinePower power() {
    return disks.power;
  }

  Guest.Boot describeBoot(int number, boolean mayRestart) {
    List<String> targets =
        disks().stream()
            .filter(disks::isPlugged)
            .map(disk -> disk.scsi().unit().ports().targetName())
            .toList();
    return new Guest.Boot(number, targets.size(), targets, mayRestart);
  }

  ServedDrive attach(Path image, DriveOptions options) throws IOException {
    return disks.attach(image, options, RuleFile.EMPTY, 0);
  }

  void detach(ServedDrive disk) throws IOException {
    disks.detach(disk);
  }

  private void open(
      List<Path> images,
      DriveOptions options,
      RuleFile rules,
      @Nullable VhostEndpoint endpoint,
      IscsiOptions iscsi)
      throws IOException {
    // Netty takes as long to load as the drives do, so both go at once.
    CompletableFuture<ControlServer> api =
        CompletableFuture.supplyAsync(() -> new ControlServer(disks));
    parts.push(() -> api.join().close());
    IscsiServer portals = iscsi.portals().isEmpty() ? null : IscsiServer.bind(iscsi);
    if (portals != null) {
      parts.push(portals);
      disks.offerOn(portals);
    }
    parts.push(disks::close);
    for (Path image : images) {
      disks.attach(image, options, rules, images.size());
    }
    parts.push(names::close);
    names.listen(api.join()::bind);
    if (portals != null) {
      portals.start();
    }
    if (endpoint != null) {
      listen(endpoint);
    }
  }

  private void listen(VhostEndpoint endpoint) throws IOException {
    VhostServer server = endpoint.open(disks.controller);
    new Thread(() -> serve(server), "vhost-user").start();
    parts.push(
        () -> {
          server.close();
          ended.join();
        });
  }

  private void serve(VhostServer server) {
    try {
      server.serve();
    } catch (IOException e) {
      failure = e;
    } catch (RuntimeException | Error e) {
      failure = new IOException("internal error, please report it: " + e, e);
    } finally {
      ended.complete(null);
    }
  }
}
