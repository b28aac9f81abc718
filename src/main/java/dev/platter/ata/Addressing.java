package dev.platter.ata;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Map;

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
  private static final int DCO_RESTORE = 0xC0;
  private static final int DCO_FREEZE = 0xC1;
  private static final int DCO_IDENTIFY = 0xC2;
  private static final int DCO_SET = 0xC3;

  /**
   * Words 1, 2 and 7 of the overlay: DMA modes; SMART, its tests and log, security, HPA, 48 bits,
   * FUA.
   */
  private static final Map<Integer, Integer> FIXED_FEATURES =
      Map.of(1, 0x0007, 2, 0x007F, 7, 0x098F);

  private final LogicalUnit unit;
  private final Drive drive;
  private int heads = DEFAULT_HEADS;
  private int sectorsPerTrack = DEFAULT_SECTORS;
  private boolean overlayFrozen;
  private boolean permanentMaxWasSet;

  Addressing(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  void reset(boolean powerWasLost) {
    permanentMaxWasSet = false;
    if (powerWasLost) {
      heads = DEFAULT_HEADS;
      sectorsPerTrack = DEFAULT_SECTORS;
      overlayFrozen = false;
      unit.tellTransportsOfCapacity();
    }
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
    long last = nativeBlocks() - 1;
    ata.result =
        ata.extended ? ata.result.withLba(last) : ata.result.withLba28(Math.min(last, MAX_LBA_28));
  }

  void setMax(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(ata.previous != (ata.extended ? READ_NATIVE_MAX_EXT : READ_NATIVE_MAX));
    long last = ata.extended ? ata.in.lba() : ata.in.lba28();
    AtaError.abortIf(last >= nativeBlocks());
    // On a larger drive, the highest 28-bit address stands for the native maximum.
    long blocks = !ata.extended && last == MAX_LBA_28 ? nativeBlocks() : last + 1;
    if ((ata.in.count() & 1) == 0) {
      drive.resizeTemporarily(blocks);
    } else if (permanentMaxWasSet) {
      throw new AtaError(AtaError.ID_NOT_FOUND);
    } else {
      unit.requireWritable();
      drive.resize(blocks, drive.ataSettings());
      permanentMaxWasSet = true;
    }
    unit.announceCapacity(ata.initiator);
  }

  static Protocol overlayProtocol(Registers in) {
    return switch (in.features() & 0xFF) {
      case DCO_IDENTIFY -> Protocol.PIO_IN;
      case DCO_SET -> Protocol.PIO_OUT;
      default -> Protocol.NON_DATA;
    };
  }

  void deviceConfiguration(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(overlayFrozen);
    switch (ata.in.features()) {
      case DCO_RESTORE -> setOverlay(ata, 0);
      case DCO_FREEZE -> overlayFrozen = true;
      case DCO_IDENTIFY -> {
        Sector overlay = new Sector();
        overlay.setWord(0, 2);
        FIXED_FEATURES.forEach(overlay::setWord);
        overlay.bytes.putLong(6, factoryBlocks() - 1);
        ata.send(overlay.signed());
      }
      case DCO_SET -> {
        Sector overlay = ata.receive();
        long last = overlay.bytes.getLong(6);
        boolean dropsAFeature =
            FIXED_FEATURES.entrySet().stream()
                .anyMatch(each -> (each.getValue() & ~overlay.word(each.getKey())) != 0);
        AtaError.abortIf(
            !overlay.isSigned() || dropsAFeature || last < 0 || last >= factoryBlocks());
        AtaError.abortIf(drive.ataSettings().overlayBlocks() != 0);
        setOverlay(ata, last + 1);
      }
      default -> throw new AtaError(AtaError.ABORTED);
    }
  }

  /** ATA8-ACS refuses a change that would lose a host protected area. */
  private void setOverlay(AtaTask ata, long blocks) throws AtaError, Sense, DriveException {
    AtaError.abortIf(
        Math.min(drive.capacity().blocks(), drive.savedCapacity().blocks()) < nativeBlocks());
    unit.requireWritable();
    drive.resize(blocks == 0 ? factoryBlocks() : blocks, drive.ataSettings().withOverlay(blocks));
    unit.announceCapacity(ata.initiator);
  }

  private long nativeBlocks() {
    long overlay = drive.ataSettings().overlayBlocks();
    return overlay == 0 ? factoryBlocks() : overlay;
  }

  private long factoryBlocks() {
    return drive.maxBlocks(AtaTask.SECTOR);
  }
}
