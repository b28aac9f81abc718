package dev.platter.ata;

import dev.platter.drive.DriveException;
import dev.platter.scsi.unit.LogicalUnit;

/** SET FEATURES and SET MULTIPLE MODE. */
final class Features {
  static final int MAX_MULTIPLE = 16;
  private static final int ENABLE_WRITE_CACHE = 0x02;
  private static final int SET_TRANSFER_MODE = 0x03;
  private static final int DISABLE_WRITE_CACHE = 0x82;
  private static final int MULTIWORD_DMA = 0x20;
  private static final int ULTRA_DMA = 0x40;

  private final LogicalUnit unit;
  private int dmaMode;
  private int multiple;

  Features(LogicalUnit unit) {
    this.unit = unit;
    powerOn();
  }

  void powerOn() {
    dmaMode = ULTRA_DMA + 6;
    multiple = MAX_MULTIPLE;
  }

  int multiple() {
    return multiple;
  }

  /** Word 63 of IDENTIFY DEVICE. */
  int multiwordModes() {
    return 0x07 | selected(MULTIWORD_DMA);
  }

  /** Word 88. */
  int ultraModes() {
    return 0x7F | selected(ULTRA_DMA);
  }

  void setFeatures(AtaTask ata) throws AtaError, DriveException {
    switch (ata.in.features()) {
      case ENABLE_WRITE_CACHE -> unit.modes().setWriteCache(true);
      case DISABLE_WRITE_CACHE -> {
        unit.drive().flush();
        unit.modes().setWriteCache(false);
      }
      case SET_TRANSFER_MODE -> setTransferMode(ata.in.count());
      default -> throw new AtaError(AtaError.ABORTED);
    }
  }

  void setMultipleMode(AtaTask ata) throws AtaError {
    AtaError.abortIf(ata.in.count() > MAX_MULTIPLE || Integer.bitCount(ata.in.count()) != 1);
    multiple = ata.in.count();
  }

  private void setTransferMode(int mode) throws AtaError {
    boolean pio = mode <= 0x01 || (mode >= 0x08 && mode <= 0x0C);
    boolean dma =
        (mode >= MULTIWORD_DMA && mode <= MULTIWORD_DMA + 2)
            || (mode >= ULTRA_DMA && mode <= ULTRA_DMA + 6);
    AtaError.abortIf(!pio && !dma);
    dmaMode = dma ? mode : dmaMode;
  }

  private int selected(int family) {
    return (dmaMode & 0xF8) == family ? 0x100 << (dmaMode & 7) : 0;
  }
}
