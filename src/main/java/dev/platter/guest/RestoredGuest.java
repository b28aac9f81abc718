package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running copy of a saved guest, which waits for its disks and its setup. */
record RestoredGuest(Qemu qemu, Monitor monitor, SocketChannel setup) {
  private static final Logger LOG = LoggerFactory.getLogger(RestoredGuest.class);
  private static final Duration LONGEST_BOOT = Duration.ofMinutes(3);

  /** Saves the guest first, if no state serves. Null if it has to boot after all. */
  static @Nullable RestoredGuest of(Machine machine) throws IOException, InterruptedException {
    SavedStates states = new SavedStates(machine.files.resolveSibling("saved"));
    if (!machine.canBeSaved() || !states.isUsable(machine.work)) {
      return null;
    }
    Path file = states.fileFor(machine.shape());
    RestoredGuest guest = Files.isRegularFile(file) ? restore(machine, states, file) : null;
    return guest == null && states.hasRoom() && save(machine, states, file)
        ? restore(machine, states, file)
        : guest;
  }

  void go(Machine machine, Guest.Boot boot) throws IOException {
    machine.plugIn(monitor);
    Channels.newOutputStream(setup).write(Setup.of(machine, boot, Instant.now()).getBytes(UTF_8));
    setup.shutdownOutput();
  }

  private static boolean save(Machine machine, SavedStates states, Path file)
      throws InterruptedException {
    try (GuestRam ram = new GuestRam(machine.spec.mebibytes << 20);
        Qemu qemu = new Qemu(machine.work)) {
      Qemu.Listener state = qemu.listen("state");
      RestoredGuest guest = start(qemu, machine, ram, /* restores= */ false);
      if (guest.setup.read(ByteBuffer.allocate(Long.BYTES)) < 0) {
        throw new IOException("the guest has stopped");
      }
      guest.monitor.execute("stop", "");
      guest.monitor.execute("migrate", "'uri': " + Monitor.text("unix:" + state.path()));
      byte[] stream =
          Channels.newInputStream(qemu.accept(state)).readNBytes(SavedStates.MAX_STREAM_BYTES);
      if (stream.length == SavedStates.MAX_STREAM_BYTES
          || !guest
              .monitor
              .awaitLeaving("query-migrate", "setup|active|device")
              .equals("completed")) {
        throw new IOException("the migration has failed");
      }
      states.store(file, ram, stream);
      return true;
    } catch (IOException e) {
      note("save", e);
      return false;
    }
  }

  private static @Nullable RestoredGuest restore(Machine machine, SavedStates states, Path file)
      throws InterruptedException {
    Qemu qemu = new Qemu(machine.work);
    RestoredGuest running = null;
    try (GuestRam ram = new GuestRam(machine.spec.mebibytes << 20)) {
      Path incoming = qemu.socketName("state");
      RestoredGuest guest = start(qemu, machine, ram, /* restores= */ true);
      byte[] stream = states.load(file, ram);
      guest.monitor.execute("migrate-incoming", "'uri': " + Monitor.text("unix:" + incoming));
      try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(incoming))) {
        Channels.newOutputStream(channel).write(stream);
      }
      guest.monitor.awaitLeaving("query-status", "inmigrate");
      guest.monitor.execute("cont", "");
      running = guest;
    } catch (IOException e) {
      note("restore", e);
    } finally {
      if (running == null) {
        qemu.close();
      }
    }
    return running;
  }

  private static RestoredGuest start(Qemu qemu, Machine machine, GuestRam ram, boolean restores)
      throws IOException, InterruptedException {
    Qemu.Listener monitor = qemu.listen("monitor");
    Qemu.Listener setup = qemu.listen("setup");
    qemu.start(
        machine.savedOptions(restores, ram.path(), monitor.path(), setup.path()),
        restores && machine.spec.isInteractive());
    qemu.limitTo(restores ? Duration.ZERO : LONGEST_BOOT);
    RestoredGuest guest =
        new RestoredGuest(qemu, new Monitor(qemu.accept(monitor)), qemu.accept(setup));
    guest.monitor.execute(
        "migrate-set-capabilities",
        "'capabilities': [{'capability': 'x-ignore-shared', 'state': true}]");
    return guest;
  }

  /** An interrupt shows as a failure of whatever channel was in use. */
  private static void note(String action, IOException failure) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    LOG.debug("cannot {} the guest: {}", action, failure.toString());
  }
}
