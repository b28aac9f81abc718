package dev.platter.ata;

import dev.platter.ata.data.ErrorLogs;
import dev.platter.ata.data.Sector;
import dev.platter.ata.data.SelfTestLogs;
import dev.platter.ata.data.Statistics;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.model.AtaFeature;
import dev.platter.model.Wear;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.stream.IntStream;

/**
 * Reads and writes the logs that the model's directory lists. One that Platter does not know is
 * zeros.
 */
final class Logs {
  private static final int DIRECTORY = 0x00;
  private static final int SUMMARY_ERRORS = 0x01;
  private static final int ERRORS = 0x02;
  private static final int EXTENDED_ERRORS = 0x03;
  private static final int STATISTICS = 0x04;
  private static final int SELF_TESTS = 0x06;
  private static final int EXTENDED_SELF_TESTS = 0x07;
  private static final int POWER_CONDITIONS = 0x08;
  private static final int PENDING_DEFECTS = 0x0C;
  private static final int QUEUED_ERROR = 0x10;
  private static final int PHY_EVENTS = 0x11;
  private static final int INTERNAL_STATUS = 0x24;
  private static final int SAVED_INTERNAL_STATUS = 0x25;
  private static final int IDENTIFY_DATA = 0x30;
  private static final int FIRST_HOST_LOG = 0x80;
  private static final int LAST_HOST_LOG = 0x9F;

  /** As the standard has it, and as far as a host's log is stored. */
  private static final int HOST_LOG_PAGES = 16;

  private final LogicalUnit unit;
  private final Drive drive;
  private final AtaDevice device;

  Logs(LogicalUnit unit, AtaDevice device) {
    this.unit = unit;
    this.device = device;
    drive = unit.drive();
  }

  /** READ LOG EXT, and SMART READ LOG. */
  void read(AtaTask ata) throws AtaError, DriveException {
    int address = ata.in.lbaByte(0) & 0xFF;
    int first = checkedFirstPage(ata, address);
    Transfers.requireRoom(ata.task.dataIn(), ata.in.count() * Sector.BYTES);
    for (int page = first; page < first + ata.in.count(); page++) {
      ata.send(pageOf(ata, address, page));
    }
    if (address == PHY_EVENTS && ata.extended && (ata.in.features() & 1) != 0) {
      device.phyCounters.clear();
    }
  }

  /** WRITE LOG EXT, and SMART WRITE LOG. */
  void write(AtaTask ata) throws AtaError, Sense, DriveException {
    int address = ata.in.lbaByte(0) & 0xFF;
    if (address == Sct.DATA_LOG && pagesOf(address, ata.extended) > 0) {
      device.sct.writeData(ata);
      return;
    }
    int first = checkedFirstPage(ata, address);
    if (address == Sct.COMMAND_LOG) {
      device.sct.execute(ata);
      return;
    }
    AtaError.abortIf(device.security.isLocked() || first + ata.in.count() > HOST_LOG_PAGES);
    AtaError.abortIf(address == SelfTestLogs.SELECTIVE ? isTestingSpans() : !isHostLog(address));
    unit.requireWritable();
    drive
        .hostLogs()
        .write(address, first * Sector.BYTES, ata.receive(ata.in.count() * Sector.BYTES));
  }

  private int checkedFirstPage(AtaTask ata, int address) throws AtaError {
    int first = ata.extended ? (ata.in.lbaByte(1) & 0xFF) | (ata.in.lbaByte(4) & 0xFF) << 8 : 0;
    AtaError.abortIf(
        ata.in.count() == 0 || first + ata.in.count() > pagesOf(address, ata.extended));
    boolean needsSmart =
        address >= SUMMARY_ERRORS && address <= EXTENDED_SELF_TESTS && address != STATISTICS;
    AtaError.abortIf(needsSmart && !drive.state().ata().smartEnabled());
    return first;
  }

  private int pagesOf(int address, boolean generalPurpose) {
    boolean exists =
        switch (address) {
          case SUMMARY_ERRORS, ERRORS, EXTENDED_ERRORS ->
              device.overlay.has(AtaFeature.SMART_ERROR_LOG);
          case SELF_TESTS, EXTENDED_SELF_TESTS -> device.overlay.has(AtaFeature.SMART_SELF_TEST);
          case Sct.COMMAND_LOG, Sct.DATA_LOG -> (drive.model().smart().sctCapabilities() & 1) != 0;
          default -> true;
        };
    return address == DIRECTORY
        ? 1
        : exists ? drive.model().smart().pagesOf(address, generalPurpose) : 0;
  }

  private Sector pageOf(AtaTask ata, int address, int page) throws AtaError, DriveException {
    int pages = pagesOf(address, ata.extended);
    return switch (address) {
      case DIRECTORY -> directory(ata.extended);
      case SUMMARY_ERRORS, ERRORS, EXTENDED_ERRORS ->
          new ErrorLogs(drive).errors(page, pages, address == EXTENDED_ERRORS);
      case STATISTICS -> new Statistics(drive).page(page);
      case SELF_TESTS, EXTENDED_SELF_TESTS ->
          new SelfTestLogs(drive).results(page, pages, address == EXTENDED_SELF_TESTS);
      case POWER_CONDITIONS -> device.timers.log(page);
      case SelfTestLogs.SELECTIVE -> new SelfTestLogs(drive).selective();
      case PENDING_DEFECTS -> new ErrorLogs(drive).pendingDefects(page, pages);
      case QUEUED_ERROR -> device.queuedError;
      case PHY_EVENTS -> device.phyCounters.log();
      case Streams.WRITE_LOG, Streams.READ_LOG -> device.streams.takeLog(address);
      // A header that announces no data.
      case INTERNAL_STATUS, SAVED_INTERNAL_STATUS -> Sector.of(new byte[] {(byte) address}, page);
      case IDENTIFY_DATA -> device.identity.logPage(page);
      case Sct.COMMAND_LOG -> device.sct.status();
      case Sct.DATA_LOG -> device.sct.readData(ata);
      default ->
          isHostLog(address) && page < HOST_LOG_PAGES
              ? Sector.of(drive.hostLogs().read(address), page)
              : new Sector();
    };
  }

  private Sector directory(boolean generalPurpose) {
    Sector directory = new Sector();
    IntStream.range(0, 256)
        .forEach(address -> directory.setWord(address, pagesOf(address, generalPurpose)));
    return directory;
  }

  private boolean isTestingSpans() {
    return drive.selfTests().isRunning()
        && drive.selfTests().history().get(0).kind() == Wear.TestKind.SELECTIVE;
  }

  private static boolean isHostLog(int address) {
    return address >= FIRST_HOST_LOG && address <= LAST_HOST_LOG;
  }
}
