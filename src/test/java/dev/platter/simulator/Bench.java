package dev.platter.simulator;

import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Inspector;
import dev.platter.drive.format.FormatTime;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.TargetPorts;
import dev.platter.simulator.expected.ExpectedDrive;
import dev.platter.simulator.expected.Mismatch;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The real drive and target of a run, on the simulated host, with the model beside them. */
final class Bench implements AutoCloseable {
  static final int INITIATORS = 3;
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final String FAILURES_OF_THE_HOST =
      "03/0C/00|03/11/00|07/27/07|0B/00/00|0A/0D/01|03/31/0.";

  final Blueprint blueprint;
  final SimulatedHost host = new SimulatedHost();
  final Pacer pacer = new Pacer();
  final List<String> log = new ArrayList<>();
  Path image;
  ExpectedDrive expected;
  Drive drive;
  Target target;

  /** The initiator that sends the commands of this step. */
  int sender;

  /** Once the host has failed a sync, it fails every later one, until the daemon starts anew. */
  boolean syncsMayFail;

  /** How many steps the host stays full. */
  int fullSteps;

  /** How many calls the host had failed when this daemon started. */
  int faultsAtStart;

  /** While the steps are being recorded, or the next daemon's are going to be. */
  Records records;

  private boolean recordHasItsDrive;
  private Inspector sight;
  private final List<Nexus> initiators = new ArrayList<>();

  /** For each initiator, the unit attention that it has yet to get; else null. */
  private final String[] attentions = new String[INITIATORS];

  Bench(Blueprint blueprint, Path folder) {
    this.blueprint = blueprint;
    image = folder.resolve("disk.img");
  }

  /** What may be done under the host's faults. */
  interface Action {
    void run() throws IOException, DriveException;
  }

  /** Adds to the text of the step. */
  void say(Object... words) {
    log.set(
        log.size() - 1,
        log.get(log.size() - 1)
            + Arrays.stream(words).map(word -> " " + word).collect(Collectors.joining()));
  }

  Inspector sight() {
    return sight;
  }

  Nexus nexus() {
    return initiators.get(sender);
  }

  void open(boolean snapshot) throws IOException {
    host.beginDaemon();
    pacer.hold();
    drive =
        Drive.open(
            image,
            new DriveOptions(
                false, FormatTime.of(Duration.ZERO), pacer, blueprint.volatileCache, snapshot));
    sight = new Inspector(drive);
    drive.formats().setProgressHook(pacer);
    target = new Target(drive, SatLayer::ifNeeded, TargetPorts.local(), () -> List.of(target));
    initiators.clear();
    IntStream.range(0, INITIATORS).forEach(number -> initiators.add(target.connect()));
    if (records != null && !recordHasItsDrive) {
      recordHasItsDrive = true;
      records.recorder.watch(drive);
      initiators.replaceAll(records.recorder::wrap);
    }
    oweAll("06/29/01");
  }

  /** While the drive is at rest. The host leaves the record's files alone. */
  void beginRecord(Path folder) {
    recordHasItsDrive = false;
    setUp(() -> host.aside(() -> records = new Records(this, folder)));
  }

  void endRecord(Random random) {
    Records ended = records;
    records = null;
    if (ended != null) {
      setUp(() -> host.aside(() -> ended.check(random)));
    }
  }

  void stop() throws IOException {
    Drive open = drive;
    drive = null;
    try (open) {
      if (open != null && target != null) {
        target.unplug();
      }
    }
  }

  /** Returns false if the host cut it short. It may fail for no other reason. */
  boolean attempt(Action action) {
    int faults = host.faults();
    host.setFaulting(true);
    try {
      action.run();
      return !host.hasKilled();
    } catch (IOException | DriveException e) {
      Mismatch.unless(
          host.faults() > faults || syncsMayFail, "it failed on a sound host: %s", e.getMessage());
      say("(cut short)");
      return false;
    } finally {
      host.setFaulting(false);
    }
  }

  /** Likewise for what only prepares later steps, and so is spared new faults. */
  boolean setUp(Action action) {
    try {
      action.run();
      return true;
    } catch (IOException | DriveException e) {
      Mismatch.unless(syncsMayFail, "it failed on a sound host: %s", e.getMessage());
      return false;
    }
  }

  /** Sends a command under the host's faults. */
  Reply send(String cdb, byte[] dataOut, int dataInBytes) {
    return send(new Exchange(0, cdb, dataOut, dataInBytes));
  }

  Reply send(Exchange exchange) {
    int faults = host.faults();
    return replyTo(begin(exchange), faults);
  }

  /** Likewise for one that has been sent, and goes on only by a call of its transport's. */
  Reply finish(Exchange exchange, Runnable goOn) {
    int faults = host.faults();
    attempt(
        () ->
            await(
                () -> {
                  goOn.run();
                  return exchange.hasEnded();
                }));
    return replyTo(exchange, faults);
  }

  Reply send(String cdb) {
    return send(cdb, new byte[0], 0);
  }

  Reply send(String cdb, String dataOut) {
    return send(cdb, Exchange.hex(dataOut), 0);
  }

  /** Likewise, without waiting for a job of the format engine that it starts. */
  Exchange begin(String cdb, byte[] dataOut, int dataInBytes) {
    return begin(new Exchange(0, cdb, dataOut, dataInBytes));
  }

  private Exchange begin(Exchange exchange) {
    attempt(
        () -> {
          nexus().submit(exchange);
          await(() -> exchange.hasEnded() || isSweeping());
        });
    return exchange;
  }

  /** The faults are those that the host had counted when the command was sent. */
  Reply replyTo(Exchange exchange, int faults) {
    await(exchange::hasEnded);
    boolean hostFailed =
        exchange.outcome().matches(FAILURES_OF_THE_HOST)
            && (host.faults() > faults || syncsMayFail);
    Reply reply =
        new Reply(
            exchange.outcome(),
            ByteBuffer.wrap(exchange.sense()),
            ByteBuffer.wrap(exchange.received()),
            host.hasKilled() || hostFailed);
    say("->", host.hasKilled() ? "killed" : reply.outcome());
    return reply;
  }

  /** Sends a command that the host leaves alone, and that the step's text leaves out. */
  Reply ask(String cdb, int dataInBytes) {
    return ask(new Exchange(0, cdb, new byte[0], dataInBytes));
  }

  Reply ask(Exchange exchange) {
    nexus().submit(exchange.as(Task.Attribute.HEAD_OF_QUEUE, 0));
    await(exchange::hasEnded);
    return new Reply(
        exchange.outcome(),
        ByteBuffer.wrap(exchange.sense()),
        ByteBuffer.wrap(exchange.received()),
        false);
  }

  /**
   * Takes the sender's unit attentions and deferred error, and returns what TEST UNIT READY says
   * then.
   */
  Reply readiness() {
    while (true) {
      Reply reply = ask("00", 0);
      if (attentions[sender] != null && reply.is(attentions[sender])) {
        attentions[sender] = null;
      }
      if (!reply.is("06/.*") && (reply.isGood() || (reply.sense().get(0) & 1) == 0)) {
        Mismatch.unless(
            attentions[sender] == null, "initiator %s did not get %s", sender, attentions[sender]);
        return reply;
      }
    }
  }

  /** A reset replaces what it was owed. Of other attentions, only the first is checked. */
  void owe(int initiator, String attention) {
    if (attentions[initiator] == null || attention.startsWith("06/29")) {
      attentions[initiator] = attention;
    }
  }

  void oweAll(String attention) {
    Arrays.fill(attentions, attention);
  }

  /** All but the sender must hear of a new capacity, unless they have a reset to hear of. */
  void oweCapacityChange() {
    for (int other = 0; other < INITIATORS; other++) {
      attentions[other] =
          other == sender || attentions[other] != null ? attentions[other] : "06/2A/09";
    }
  }

  /** A bit of the current values of a mode page. */
  boolean modeBit(int page, int at, int bit) {
    Reply reply = ask("1a 08 %02x 00 ff".formatted(page), 255);
    reply.expect(null);
    return (reply.data().get(4 + at) >> bit & 1) != 0;
  }

  boolean isSweeping() {
    return target.unit().formats().running() != null;
  }

  /**
   * Lets a job of the format engine go on, under the host's faults, to its end or to some progress.
   */
  void sweepUntil(double progress, boolean fails) {
    attempt(
        () -> {
          pacer.release(progress, fails);
          await(() -> pacer.isParked() || !isSweeping());
          // The job reports its end under the lock.
          target.unit().exclusively(() -> {});
        });
    if (!isSweeping()) {
      pacer.hold();
    }
  }

  @Override
  public void close() throws IOException {
    try (host) {
      host.setFaulting(false);
      stop();
    } catch (IOException afterAFailedSync) {
      // The run is over, and so are its checks.
    }
  }

  @SuppressWarnings("ThreadPriorityCheck")
  private static void await(BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      Mismatch.unless(System.nanoTime() - start < PATIENCE.toNanos(), "the drive hangs");
      Thread.yield();
    }
  }
}
