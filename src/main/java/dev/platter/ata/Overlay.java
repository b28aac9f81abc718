package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.ata.data.Sector;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.model.AtaFeature;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.List;
import java.util.stream.IntStream;

/** The Device Configuration Overlay, which hides the end of the medium and takes features away. */
final class Overlay {
  private static final int RESTORE = 0xC0;
  private static final int FREEZE = 0xC1;
  private static final int IDENTIFY = 0xC2;
  private static final int SET = 0xC3;

  /** The words with features, which are kept as one number, the first in its lowest bits. */
  private static final List<Integer> WORDS = List.of(1, 2, 7, 8);

  private static final long DMA_MODES = 0x007F_0007;
  private static final long SLOWEST_MODE = 1;
  private static final int WORD_7 = 32;
  private static final int WORD_8 = 48;
  private static final long SELECTIVE = 1L << (WORD_7 + 12);
  private static final long CONVEYANCE = 1L << (WORD_7 + 13);

  private final LogicalUnit unit;
  private final Drive drive;
  private boolean frozen;

  Overlay(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  static Protocol protocol(Registers in) {
    return switch (in.features() & 0xFF) {
      case IDENTIFY -> Protocol.PIO_IN;
      case SET -> Protocol.PIO_OUT;
      default -> Protocol.NON_DATA;
    };
  }

  void powerOn() {
    frozen = false;
  }

  /** Whether the model has a feature, and no overlay has taken it away. */
  boolean has(AtaFeature feature) {
    return drive.model().ata().features().contains(feature) && (removals() & bitsOf(feature)) == 0;
  }

  void require(AtaFeature feature) throws AtaError {
    AtaError.abortIf(!has(feature));
  }

  /** That byte of the SMART data, less the tests that are taken away. */
  int offlineCapabilities() {
    int gone =
        ((removals() & SELECTIVE) != 0 ? 0x40 : 0)
            | ((removals() & CONVEYANCE) != 0 ? 0x20 : 0)
            | (has(AtaFeature.SMART_SELF_TEST) ? 0 : 0x70);
    return drive.model().smart().offlineCapabilities() & ~gone;
  }

  /** A bit for each mode of Ultra DMA, or of multiword DMA. */
  int dmaModes(boolean ultra) {
    return (int) ((DMA_MODES & ~removals()) >> (ultra ? 16 : 0)) & 0xFF;
  }

  /** The size without a host protected area. */
  long nativeBlocks() {
    long overlay = drive.state().ata().overlayBlocks();
    return overlay == 0 ? factoryBlocks() : overlay;
  }

  void execute(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(frozen);
    switch (ata.in.features()) {
      case RESTORE -> change(ata, 0, 0);
      case FREEZE -> frozen = true;
      case IDENTIFY -> {
        Sector overlay = new Sector();
        overlay.setWord(0, 2);
        IntStream.range(0, WORDS.size())
            .forEach(i -> overlay.setWord(WORDS.get(i), selectable() >> (16 * i)));
        overlay.bytes.putLong(6, factoryBlocks() - 1);
        ata.send(overlay.signed());
      }
      case SET -> set(ata, ata.receive());
      default -> throw new AtaError(AtaError.ABORTED);
    }
  }

  private void set(AtaTask ata, Sector overlay) throws AtaError, Sense, DriveException {
    long last = overlay.bytes.getLong(6);
    long removed =
        selectable()
            & ~IntStream.range(0, WORDS.size())
                .mapToLong(i -> (long) overlay.word(WORDS.get(i)) << (16 * i))
                .sum();
    AtaSettings settings = drive.state().ata();
    AtaError.abortIf(
        !overlay.isSigned()
            || last < 0
            || last >= factoryBlocks()
            || settings.overlayBlocks() != 0);
    // What is in use cannot go, and neither can a mode that is slower than one that stays.
    AtaError.abortIf(
        (removed & bitsOf(AtaFeature.SECURITY)) != 0 && !settings.userPassword().isEmpty());
    AtaError.abortIf(
        (removed & bitsOf(AtaFeature.POWER_UP_IN_STANDBY)) != 0
            && settings.isOn(Setting.POWER_UP_IN_STANDBY, false));
    AtaError.abortIf((removed & bitsOf(AtaFeature.LBA48)) != 0 && last >= Addressing.MAX_LBA_28);
    long modes = DMA_MODES & ~removed;
    AtaError.abortIf(
        (removed & SLOWEST_MODE) != 0
            || Long.bitCount((modes & 0xFF) + 1) != 1
            || Long.bitCount((modes >> 16) + 1) != 1);
    change(ata, last + 1, removed);
  }

  /** ATA8-ACS refuses a change that would lose a host protected area. */
  private void change(AtaTask ata, long blocks, long removed)
      throws AtaError, Sense, DriveException {
    AtaError.abortIf(
        Math.min(drive.capacity().blocks(), drive.state().capacity().blocks()) < nativeBlocks());
    unit.requireWritable();
    drive.resize(
        blocks == 0 ? factoryBlocks() : blocks,
        drive.state().ata().withOverlay(blocks).with(Setting.OVERLAY_REMOVALS, removed));
    unit.announceCapacity(ata.initiator);
  }

  private long selectable() {
    int offline = drive.model().smart().offlineCapabilities();
    return drive.model().ata().features().stream()
        .mapToLong(feature -> Long.highestOneBit(bitsOf(feature)))
        .reduce(
            DMA_MODES
                | ((offline & 0x40) != 0 ? SELECTIVE : 0)
                | ((offline & 0x20) != 0 ? CONVEYANCE : 0),
            (some, more) -> some | more);
  }

  private long removals() {
    return drive.state().ata().get(Setting.OVERLAY_REMOVALS, 0);
  }

  private long factoryBlocks() {
    return drive.state().maxBlocks(drive.capacity().blockSize());
  }

  /** Clearing any of these takes a feature away. The highest is its own. */
  private static long bitsOf(AtaFeature feature) {
    return switch (feature) {
      case SMART -> 0x001L << WORD_7;
      case SMART_SELF_TEST -> 0x003L << WORD_7;
      case SMART_ERROR_LOG -> 0x005L << WORD_7;
      case SECURITY, ENHANCED_ERASE, FORMAT_UNIT -> 0x008L << WORD_7;
      case POWER_UP_IN_STANDBY, SPIN_UP_COMMAND -> 0x010L << WORD_7;
      case AAM -> 0x040L << WORD_7;
      case HPA, SET_MAX_SECURITY -> 0x080L << WORD_7;
      case LBA48 -> 0x100L << WORD_7;
      case STREAMING -> 0x300L << WORD_7;
      case FUA -> 0x900L << WORD_7;
      case NCQ, NCQ_PRIORITY -> 0x01L << WORD_8;
      case NONZERO_OFFSETS -> 0x02L << WORD_8;
      case HOST_LINK_POWER, DEVICE_LINK_POWER -> 0x04L << WORD_8;
      case SETTINGS_PRESERVATION -> 0x10L << WORD_8;
      default -> 0;
    };
  }
}
