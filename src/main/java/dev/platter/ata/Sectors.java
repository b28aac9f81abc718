package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.ata.data.Sector;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health.Count;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.surface.Surface;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The ATA commands that read and write user data. */
final class Sectors {
  static final int WRITE_DMA_FUA = 0x3D;
  static final int WRITE_MULTIPLE_FUA = 0xCE;
  static final int READ_QUEUED = 0x60;
  static final int WRITE_QUEUED = 0x61;

  /** Of ranges, in one DATA SET MANAGEMENT. */
  static final int MAX_TRIM_SECTORS = 8;

  private static final int PSEUDO_UNCORRECTABLE = 0x55;
  private static final int FLAGGED_UNCORRECTABLE = 0xAA;
  private static final int QUEUED_FUA = 0x80;
  private static final int VERIFY_BATCH = 128;

  private final LogicalUnit unit;
  private final Drive drive;
  private final Addressing addressing;
  private final int size;

  Sectors(LogicalUnit unit, Addressing addressing) {
    this.unit = unit;
    this.addressing = addressing;
    drive = unit.drive();
    size = drive.capacity().blockSize();
  }

  static boolean isQueued(Registers in) {
    return in.command() == READ_QUEUED || in.command() == WRITE_QUEUED;
  }

  /** A queued command has its tag in the count register, and its count in the features. */
  static int count(AtaTask ata) {
    int field = isQueued(ata.in) ? ata.in.features() : ata.in.count();
    return field != 0 ? field : ata.extended ? 65536 : 256;
  }

  void read(AtaTask ata) throws AtaError, DriveException {
    int count = count(ata);
    long lba = addressing.checkedLba(ata, count);
    Transfers.requireRoom(ata.task.dataIn(), count * size);
    drive.health().add(Count.READ_COMMANDS, 1);
    if (forcesUnitAccess(ata.in)) {
      drive.flush(lba, count);
    }
    try {
      drive.surface().read(lba, count, ata.task.dataIn(), null, unit.modes(), Surface.Purpose.READ);
      ata.moved = count * size;
    } catch (DriveException e) {
      ata.moved = (int) Math.max(0, e.lba() - lba) * size;
      throw failure(ata, e, AtaError.UNCORRECTABLE);
    }
  }

  void verify(AtaTask ata) throws AtaError, DriveException {
    int count = count(ata);
    long lba = addressing.checkedLba(ata, count);
    HeapPayload unused = new HeapPayload(Math.min(count, VERIFY_BATCH) * size);
    try {
      for (int done = 0; done < count; done += VERIFY_BATCH) {
        drive
            .surface()
            .read(
                lba + done,
                Math.min(VERIFY_BATCH, count - done),
                unused,
                null,
                unit.modes(),
                Surface.Purpose.VERIFY);
      }
    } catch (DriveException e) {
      throw failure(ata, e, AtaError.UNCORRECTABLE);
    }
  }

  void write(AtaTask ata) throws AtaError, Sense, DriveException {
    unit.requireWritable();
    int count = count(ata);
    long lba = addressing.checkedLba(ata, count);
    Transfers.require(ata.task.dataOut(), count * size);
    drive.health().add(Count.WRITE_COMMANDS, 1);
    try {
      drive.surface().write(lba, count, ata.task.dataOut(), null, unit.modes());
    } catch (DriveException e) {
      throw failure(ata, e, writeErrorOf(e));
    }
    ata.moved = count * size;
    if (forcesUnitAccess(ata.in) || !unit.modes().writeCacheEnabled()) {
      drive.flush(lba, count);
    }
  }

  /** DATA SET MANAGEMENT with TRIM. Each range is 48 bits of LBA and 16 of length. */
  void trim(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(
        ata.in.features() != 1 || ata.in.count() == 0 || ata.in.count() > MAX_TRIM_SECTORS);
    unit.requireWritable();
    long[] ranges = new long[ata.in.count() * Sector.BYTES / Long.BYTES];
    ByteBuffer.wrap(ata.receive(ata.in.count() * Sector.BYTES))
        .order(ByteOrder.LITTLE_ENDIAN)
        .asLongBuffer()
        .get(ranges);
    long lbaBits = (1L << 48) - 1;
    AtaError.abortIf(
        Arrays.stream(ranges)
            .anyMatch(
                range ->
                    range >>> 48 != 0
                        && (range & lbaBits) + (range >>> 48) > drive.capacity().blocks()));
    try {
      for (long range : ranges) {
        drive.provisioning().release(range & lbaBits, range >>> 48, unit.modes());
      }
    } catch (DriveException e) {
      throw failure(ata, e, writeErrorOf(e));
    }
    if (!unit.modes().writeCacheEnabled()) {
      drive.flush();
    }
  }

  /** A pseudo error is logged and counted like a real one; a flagged one is not. */
  void writeUncorrectable(AtaTask ata) throws AtaError, Sense, DriveException {
    int kind = ata.in.features() & 0xFF;
    AtaError.abortIf(kind != PSEUDO_UNCORRECTABLE && kind != FLAGGED_UNCORRECTABLE);
    unit.requireWritable();
    try {
      drive
          .surface()
          .markBad(
              addressing.checkedLba(ata, count(ata)), count(ata), kind == FLAGGED_UNCORRECTABLE);
    } catch (DriveException e) {
      throw failure(ata, e, AtaError.ABORTED);
    }
  }

  static int writeErrorOf(DriveException cause) {
    return cause.reason() == DriveException.Reason.UNREADABLE
        ? AtaError.UNCORRECTABLE
        : AtaError.ID_NOT_FOUND;
  }

  private static boolean forcesUnitAccess(Registers in) {
    return isQueued(in)
        ? (in.device() & QUEUED_FUA) != 0
        : in.command() == WRITE_DMA_FUA || in.command() == WRITE_MULTIPLE_FUA;
  }

  /** A failure of the host is no ATA error, and goes on to the translation layer. */
  private AtaError failure(AtaTask ata, DriveException cause, int bits) throws DriveException {
    if (cause.lba() < 0) {
      throw cause;
    }
    addressing.report(ata, cause.lba());
    if (cause.reason() == DriveException.Reason.UNREADABLE
        || cause.reason() == DriveException.Reason.REALLOCATION_FAILED
        || cause.reason() == DriveException.Reason.HEAD_FAILED) {
      drive.health().noteCommandError(ata.in.toBytes(), ata.result.failed(bits).toBytes());
    }
    return new AtaError(bits);
  }
}
