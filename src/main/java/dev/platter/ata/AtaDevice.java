package dev.platter.ata;

import static dev.platter.ata.Protocol.DMA_IN;
import static dev.platter.ata.Protocol.DMA_OUT;
import static dev.platter.ata.Protocol.NON_DATA;
import static dev.platter.ata.Protocol.PIO_IN;
import static dev.platter.ata.Protocol.PIO_OUT;

import dev.platter.ata.data.ErrorLogs;
import dev.platter.ata.data.PhyCounters;
import dev.platter.ata.data.Registers;
import dev.platter.ata.data.Sector;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.drive.health.SelfTests;
import dev.platter.model.AtaFeature;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The drive's side of the SATA link: its table of commands, and its state between them. */
final class AtaDevice {
  /** Runs a command. A Sense or a DriveException is for the translation layer to report. */
  interface Handler {
    void execute(AtaTask ata) throws AtaError, Sense, DriveException;
  }

  /** The state that the drive must be in for a command. */
  enum Needs {
    NOTHING,
    UNLOCKED,
    MEDIUM
  }

  /** One row of the table. */
  record Row(Function<Registers, Protocol> protocol, Needs needs, Handler handler) {}

  private static final int SANITIZE = 0xB4;

  /** The commands of the 48-bit Address feature set. */
  private static final Set<Integer> LBA48 =
      Set.of(0x24, 0x25, 0x27, 0x29, 0x34, 0x35, 0x37, 0x39, 0x3D, 0x42, 0xCE, 0xEA);

  /** The others whose registers are as wide. */
  private static final Set<Integer> WIDE =
      Set.of(
          0x06, 0x2A, 0x2B, 0x2F, 0x3A, 0x3B, 0x3F, 0x45, 0x47, 0x51, 0x57, 0x60, 0x61, SANITIZE);

  /** Those that run during a sanitize operation, and after one has failed. */
  private static final Set<Integer> BESIDE_SANITIZE =
      Set.of(0x2F, 0x47, SANITIZE, 0xE5, 0xEC, 0xF2);

  final Overlay overlay;
  final Identity identity;
  final Security security;
  final PowerTimers timers;
  final Streams streams;
  final Sct sct;
  final PhyCounters phyCounters;

  private final LogicalUnit unit;
  private final Addressing addressing;
  private final MaxAddressLock maxLock;
  private final Power power;
  private final Features features;
  private final Sanitize sanitize;
  private final Map<Integer, Row> rows = new HashMap<>();
  private final Map<Integer, AtaFeature> featureOfCommand = new HashMap<>();
  private volatile int previous = -1;

  /** The registers as the last command or reset left them. */
  volatile Registers latest = Registers.SIGNATURE;

  /** The NCQ Command Error log. */
  Sector queuedError = new Sector();

  AtaDevice(LogicalUnit unit) {
    this.unit = unit;
    overlay = new Overlay(unit);
    addressing = new Addressing(unit, overlay);
    maxLock = new MaxAddressLock(addressing, overlay);
    security = new Security(unit, overlay);
    timers = new PowerTimers(unit, overlay);
    power = new Power(unit, overlay, timers);
    features = new Features(unit, overlay, power, timers);
    identity = new Identity(unit, overlay, addressing, maxLock, security, features, power);
    sct = new Sct(unit, security);
    sanitize = new Sanitize(unit);
    phyCounters = new PhyCounters(unit.drive().model());
    Sectors sectors = new Sectors(unit, addressing);
    streams = new Streams(unit, addressing, sectors);
    addTransfers(sectors);
    addSettings();
    addSecurity();
    addLogs(new Logs(unit, this));
  }

  @Nullable Row find(int command) {
    AtaFeature feature = featureOfCommand.get(command);
    boolean exists =
        (feature == null || overlay.has(feature))
            && (!LBA48.contains(command) || overlay.has(AtaFeature.LBA48));
    return exists ? rows.get(command) : null;
  }

  AtaTask begin(Task task, Initiator initiator, Registers in) {
    wakeFromSleep();
    AtaTask ata =
        new AtaTask(
            task,
            initiator,
            in,
            LBA48.contains(in.command()) || WIDE.contains(in.command()),
            previous);
    previous = -1;
    return ata;
  }

  void execute(AtaTask ata) throws AtaError, Sense, DriveException {
    int command = ata.in.command();
    Row row = find(command);
    if (row == null || (row.needs() != Needs.NOTHING && security.isLocked())) {
      throw new AtaError(AtaError.ABORTED);
    }
    boolean sanitizing = unit.drive().state().erasure() != null || unit.formats().running() != null;
    AtaError.abortIf(sanitizing && !BESIDE_SANITIZE.contains(command));
    if (row.needs() == Needs.MEDIUM) {
      AtaError.abortIf(power.awaitsSpinUp());
      unit.power().start();
      AtaError.abortIf(!unit.isSound());
    }
    try {
      row.handler().execute(ata);
    } catch (AtaError error) {
      if (Sectors.isQueued(ata.in)) {
        queuedError =
            ErrorLogs.queuedError(ata.in.count() >> 3 & 0x1F, ata.result.failed(error.bits));
      }
      throw error;
    }
    if (ata.format != null) {
      power.spinUp();
    }
    previous = command;
  }

  /** Notes a SCSI command that the translation layer turns into one on the medium. */
  void admitTranslated() throws Sense {
    boolean locked = security.isLocked();
    noteTranslated(/* spinsUp= */ !locked);
    if (locked) {
      throw new Sense(Condition.SECURITY_CONFLICT_IN_TRANSLATED_DEVICE);
    }
  }

  /** Notes a SCSI command for which the translation layer sends the drive some command. */
  void noteTranslated(boolean spinsUp) {
    if (previous >= 0) {
      previous = -1;
    }
    wakeFromSleep();
    if (spinsUp && power.awaitsSpinUp()) {
      power.spinUp();
    }
  }

  /** It keeps the settings, unless the host has turned software settings preservation off. */
  synchronized void reset() {
    latest = Registers.SIGNATURE;
    previous = -1;
    unit.drive().health().add(Health.Count.RESETS, 1);
    unit.drive().selfTests().stop(SelfTests.Result.INTERRUPTED);
    phyCounters.noteReset();
    addressing.reset();
    streams.reset();
    if (!features.survivesReset()) {
      features.revert();
    }
    sct.reset();
    power.reset();
  }

  void powerOn() {
    latest = Registers.SIGNATURE;
    previous = -1;
    queuedError = new Sector();
    // The model's counts are those of the power cycle in which it was seen.
    if (unit.drive().health().count(Health.Count.POWER_CYCLES) > 1) {
      phyCounters.clear();
    }
    List.<Runnable>of(
            overlay::powerOn,
            addressing::powerOn,
            maxLock::powerOn,
            security::powerOn,
            features::revert,
            power::powerOn,
            sct::powerOn,
            sanitize::powerOn,
            streams::reset)
        .forEach(Runnable::run);
  }

  /** The translation layer resets a sleeping drive before it sends anything, as Linux's does. */
  private void wakeFromSleep() {
    if (power.isAsleep()) {
      synchronized (this) {
        if (power.isAsleep()) {
          reset();
        }
      }
    }
  }

  private void addTransfers(Sectors sectors) {
    add(PIO_IN, Needs.MEDIUM, sectors::read, 0x20, 0x24, 0x29, 0xC4);
    add(DMA_IN, Needs.MEDIUM, sectors::read, 0x25, 0xC8);
    add(PIO_OUT, Needs.MEDIUM, sectors::write, 0x30, 0x34, 0x39, 0xC5, Sectors.WRITE_MULTIPLE_FUA);
    add(DMA_OUT, Needs.MEDIUM, sectors::write, 0x35, 0xCA, Sectors.WRITE_DMA_FUA);
    belongTo(AtaFeature.FUA, Sectors.WRITE_MULTIPLE_FUA, Sectors.WRITE_DMA_FUA);
    add(Protocol.QUEUED_IN, Needs.MEDIUM, sectors::read, Sectors.READ_QUEUED);
    add(Protocol.QUEUED_OUT, Needs.MEDIUM, sectors::write, Sectors.WRITE_QUEUED);
    belongTo(AtaFeature.NCQ, Sectors.READ_QUEUED, Sectors.WRITE_QUEUED);
    add(DMA_IN, Needs.MEDIUM, streams::read, 0x2A);
    add(PIO_IN, Needs.MEDIUM, streams::read, 0x2B);
    add(DMA_OUT, Needs.MEDIUM, streams::write, 0x3A);
    add(PIO_OUT, Needs.MEDIUM, streams::write, 0x3B);
    add(NON_DATA, Needs.UNLOCKED, ata -> features.turn(AtaFeature.STREAMING, true), 0x51);
    belongTo(AtaFeature.STREAMING, 0x2A, 0x2B, 0x3A, 0x3B, 0x51);
    add(NON_DATA, Needs.MEDIUM, sectors::verify, 0x40, 0x42);
    add(NON_DATA, Needs.MEDIUM, sectors::writeUncorrectable, 0x45);
    belongTo(AtaFeature.WRITE_UNCORRECTABLE, 0x45);
    add(DMA_OUT, Needs.MEDIUM, sectors::trim, 0x06);
    belongTo(AtaFeature.TRIM, 0x06);
    add(NON_DATA, Needs.UNLOCKED, ata -> unit.drive().flush(), 0xE7, 0xEA);
    add(
        PIO_IN,
        Needs.NOTHING,
        ata -> ata.send(Sector.of(unit.buffers().getOrDefault(this, new byte[0]), 0)),
        0xE4);
    belongTo(AtaFeature.READ_BUFFER, 0xE4);
    add(PIO_OUT, Needs.NOTHING, ata -> unit.buffers().put(this, ata.receive(Sector.BYTES)), 0xE8);
    belongTo(AtaFeature.WRITE_BUFFER, 0xE8);
  }

  /** NOP needs no row, as all that it does is abort. */
  private void addSettings() {
    add(PIO_IN, Needs.NOTHING, ata -> ata.send(identity.data()), 0xEC);
    add(NON_DATA, Needs.NOTHING, ata -> ata.result = Registers.SIGNATURE, 0x90);
    add(NON_DATA, Needs.NOTHING, features::setFeatures, 0xEF);
    add(NON_DATA, Needs.NOTHING, features::setMultipleMode, 0xC6);
    add(NON_DATA, Needs.NOTHING, addressing::initializeDeviceParameters, 0x91);
    add(
        NON_DATA,
        Needs.NOTHING,
        addressing::readNativeMax,
        Addressing.READ_NATIVE_MAX,
        Addressing.READ_NATIVE_MAX_EXT);
    rows.put(
        0xF9,
        new Row(
            in -> previous == Addressing.READ_NATIVE_MAX ? NON_DATA : MaxAddressLock.protocol(in),
            Needs.UNLOCKED,
            maxLock::setMax));
    add(NON_DATA, Needs.UNLOCKED, maxLock::setMax, 0x37);
    belongTo(
        AtaFeature.HPA, Addressing.READ_NATIVE_MAX, Addressing.READ_NATIVE_MAX_EXT, 0xF9, 0x37);
    rows.put(0xB1, new Row(Overlay::protocol, Needs.UNLOCKED, overlay::execute));
    belongTo(AtaFeature.DCO, 0xB1);
    add(NON_DATA, Needs.NOTHING, power::standbyImmediate, 0xE0);
    add(NON_DATA, Needs.NOTHING, power::idleImmediate, 0xE1);
    add(NON_DATA, Needs.NOTHING, power::standby, 0xE2);
    add(NON_DATA, Needs.NOTHING, power::idle, 0xE3);
    add(NON_DATA, Needs.NOTHING, power::checkPowerMode, 0xE5);
    add(NON_DATA, Needs.NOTHING, power::sleep, 0xE6);
  }

  private void addSecurity() {
    add(PIO_OUT, Needs.UNLOCKED, security::setPassword, 0xF1);
    add(PIO_OUT, Needs.NOTHING, security::unlock, 0xF2);
    add(NON_DATA, Needs.NOTHING, security::erasePrepare, Security.ERASE_PREPARE);
    add(PIO_OUT, Needs.NOTHING, security::eraseUnit, 0xF4);
    add(NON_DATA, Needs.UNLOCKED, security::freeze, 0xF5);
    add(PIO_OUT, Needs.UNLOCKED, security::disablePassword, 0xF6);
    belongTo(AtaFeature.SECURITY, 0xF1, 0xF2, Security.ERASE_PREPARE, 0xF4, 0xF5, 0xF6);
    add(NON_DATA, Needs.UNLOCKED, security::formatUnit, 0xF7);
    belongTo(AtaFeature.FORMAT_UNIT, 0xF7);
    add(NON_DATA, Needs.NOTHING, ata -> sanitize.execute(ata, security.isLocked()), SANITIZE);
    belongTo(AtaFeature.SANITIZE, SANITIZE);
  }

  private void addLogs(Logs logs) {
    rows.put(
        0xB0, new Row(Smart::protocol, Needs.NOTHING, new Smart(unit, overlay, logs)::execute));
    belongTo(AtaFeature.SMART, 0xB0);
    add(PIO_IN, Needs.NOTHING, logs::read, 0x2F);
    add(PIO_OUT, Needs.NOTHING, logs::write, 0x3F);
    belongTo(AtaFeature.GENERAL_PURPOSE_LOGS, 0x2F, 0x3F);
    add(DMA_IN, Needs.NOTHING, logs::read, 0x47);
    add(DMA_OUT, Needs.NOTHING, logs::write, 0x57);
    belongTo(AtaFeature.LOG_DMA, 0x47, 0x57);
  }

  private void add(Protocol protocol, Needs needs, Handler handler, int... commands) {
    for (int command : commands) {
      rows.put(command, new Row(in -> protocol, needs, handler));
    }
  }

  private void belongTo(AtaFeature feature, int... commands) {
    Arrays.stream(commands).forEach(command -> featureOfCommand.put(command, feature));
  }
}
