package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;

/**
 * How much of the drive a host can reach, and by which addresses. A Device Configuration Overlay
 * hides the end of the medium, and a host protected area the end of what is left.
 */
final class Addressing {
  static final int READ_NATIVE_MAX = 0xF8;
  static final int READ_NATIVE_MAX_EXT = 0x27;
  static final long MAX_LBA_28 = 0x0FFFFFFF;
  static final int DEFAULT_HEADS = 16;
  static final int DEFAULT_SECTORS = 63;

  private static final long MAX_CHS_SECTORS = 16383L * DEFAULT_HEADS * DEFAULT_SECTORS;

  private final LogicalUnit unit;
  private final Drive drive;
  private final Overlay overlay;
  private int heads = DEFAULT_HEADS;
  private int sectorsPerTrack = DEFAULT_SECTORS;

  private boolean permanentMaxWasSet;

  Addressing(LogicalUnit unit, Overlay overlay) {
    this.overlay = overlay;
    this.unit = unit;
    drive = unit.drive();
  }

  void reset() {
    permanentMaxWasSet = false;
  }

  void powerOn() {
    reset();
    heads = DEFAULT_HEADS;
    sectorsPerTrack = DEFAULT_SECTORS;
    unit.tellTransportsOfCapacity();
  }

  int heads() {
    return heads;
  }

  int sectorsPerTrack() {
    return sectorsPerTrack;
  }

  int cylinders(int withHeads, int withSectors) {
    long sectors = Math.min(drive.capacity().blocks(), MAX_CHS_SECTORS);
    return (int) Math.min(0xFFFF, sectors / ((long) withHeads * withSectors));
  }

  /** The first sector of a transfer, all of which the host can reach. */
  long checkedLba(AtaTask ata, int count) throws AtaError {
    Registers in = ata.in;
    long limit = drive.capacity().blocks();
    long lba = in.lba();
    if (!ata.extended && in.usesLba()) {
      lba = in.lba28();
      limit = Math.min(limit, MAX_LBA_28);
    } else if (!ata.extended) {
      int head = in.device() & 0x0F;
      long sector = lba & 0xFF;
      boolean exists = head < heads && sector >= 1 && sector <= sectorsPerTrack;
      lba = ((lba >> 8) * heads + head) * sectorsPerTrack + sector - 1;
      limit = exists ? (long) cylinders(heads, sectorsPerTrack) * heads * sectorsPerTrack : -1;
    }
    if (lba + count > limit) {
      throw new AtaError(AtaError.ID_NOT_FOUND);
    }
    return lba;
  }

  /** Puts a sector's address into the result, in the form that the command used. */
  void report(AtaTask ata, long lba) {
    long track = lba / sectorsPerTrack;
    long chs = track % heads << 24 | (track / heads) << 8 | (lba % sectorsPerTrack + 1);
    ata.result =
        ata.extended ? ata.result.withLba(lba) : ata.result.withLba28(ata.in.usesLba() ? lba : chs);
  }

  void initializeDeviceParameters(AtaTask ata) throws AtaError {
    int newHeads = (ata.in.device() & 0x0F) + 1;
    AtaError.abortIf(ata.in.count() == 0 || cylinders(newHeads, ata.in.count()) == 0);
    heads = newHeads;
    sectorsPerTrack = ata.in.count();
  }

  void readNativeMax(AtaTask ata) {
    long last = overlay.nativeBlocks() - 1;
    ata.result =
        ata.extended ? ata.result.withLba(last) : ata.result.withLba28(Math.min(last, MAX_LBA_28));
  }

  void setMax(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(ata.previous != (ata.extended ? READ_NATIVE_MAX_EXT : READ_NATIVE_MAX));
    long last = ata.extended ? ata.in.lba() : ata.in.lba28();
    AtaError.abortIf(last >= overlay.nativeBlocks());
    // On a larger drive, the highest 28-bit address stands for the native maximum.
    long blocks = !ata.extended && last == MAX_LBA_28 ? overlay.nativeBlocks() : last + 1;
    if ((ata.in.count() & 1) == 0) {
      drive.resizeTemporarily(blocks);
    } else if (permanentMaxWasSet) {
      throw new AtaError(AtaError.ID_NOT_FOUND);
    } else {
      unit.requireWritable();
      drive.resize(blocks, drive.state().ata());
      permanentMaxWasSet = true;
    }
    unit.announceCapacity(ata.initiator);
  }
}
