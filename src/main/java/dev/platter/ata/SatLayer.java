package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.drive.Drive;
import dev.platter.model.AtaFeature;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.dispatch.TranslationLayer;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The SCSI-to-ATA translation layer. SCSI commands and ATA commands drive the same mechanism, so it
 * has only to add the pass-through, the ATA identity, and what a lock, standby or the state of
 * SMART does to SCSI.
 */
public final class SatLayer implements TranslationLayer {
  static final int PASS_THROUGH_12 = 0xA1;
  private static final int START_STOP_UNIT = 0x1B;
  private static final int SEND_DIAGNOSTIC = 0x1D;
  private static final int LOG_SENSE = 0x4D;
  private static final int SELF_TEST_RESULTS = 0x10;
  private static final int INFORMATIONAL_EXCEPTIONS = 0x2F;
  private static final int IDENTIFY_DEVICE = 0xEC;
  private static final int READ_DMA_EXT = 0x25;
  private static final int WRITE_DMA_EXT = 0x35;
  private static final int READ_VERIFY_EXT = 0x42;
  private static final int LBA_MODE = 0x40;

  private final LogicalUnit unit;
  private final AtaDevice device;

  private SatLayer(LogicalUnit unit) {
    this.unit = unit;
    device = new AtaDevice(unit);
  }

  /** The layer for an ATA model, and none for any other. */
  public static TranslationLayer ifNeeded(LogicalUnit unit) {
    return unit.drive().model().ata().present() ? new SatLayer(unit) : TranslationLayer.NONE;
  }

  @Override
  public void addCommands(CommandTable table) {
    PassThrough handler = new PassThrough(unit, device);
    table.add(
        "ATA PASS-THROUGH(12)",
        "A1 FE FF FF FF FF FF FF FF FF 00 00",
        Command.Needs.NO_FORMAT_RUNNING,
        handler,
        Command.Trait.RUNS_ALONE);
    table.add(
        "ATA PASS-THROUGH(16)",
        "85" + " FF".repeat(14) + " 00",
        Command.Needs.NO_FORMAT_RUNNING,
        handler,
        Command.Trait.RUNS_ALONE);
  }

  @Override
  public Map<Integer, Consumer<ByteBuffer>> vpdPages() {
    return Map.of(0x83, this::deviceIdentification, 0x89, this::ataInformation);
  }

  @Override
  public void admit(Command command, byte[] cdb) throws Sense {
    if (command.needs() == Command.Needs.SOUND_FORMAT) {
      device.admitTranslated();
    }
    switch (command.opcode()) {
      case START_STOP_UNIT -> device.noteTranslated(spinsUp(cdb));
      case SEND_DIAGNOSTIC -> {
        if (Bytes.u8(cdb, 1) >> 5 != 0 && !Bytes.bit(cdb, 1, 2)) { // SELF-TEST CODE, no SELFTEST
          require(AtaFeature.SMART_SELF_TEST, 1, 7);
          requireSmartEnabled();
        }
      }
      case LOG_SENSE -> admitLog(Bytes.u8(cdb, 3) == 0 ? cdb[2] & 0x3F : 0);
      default -> {}
    }
  }

  /** Logs it as the failure of the ATA command that the SCSI one stands for. */
  @Override
  public void noteUnreadable(byte[] cdb, long lba) {
    CdbLayout layout = CdbLayout.of(cdb);
    int command =
        switch (cdb[0] & 0x0F) {
          case 0x08 -> READ_DMA_EXT;
          case 0x0F -> READ_VERIFY_EXT;
          default -> WRITE_DMA_EXT;
        };
    Registers in =
        new Registers(0, (int) layout.count(cdb) & 0xFFFF, layout.lba(cdb), LBA_MODE, command);
    unit.drive()
        .health()
        .noteCommandError(in.toBytes(), in.withLba(lba).failed(AtaError.UNCORRECTABLE).toBytes());
  }

  @Override
  public void reset() {
    device.reset();
  }

  @Override
  public void powerOn() {
    device.powerOn();
  }

  /** Whether a START STOP UNIT asks for a start, or for the active or an idle condition. */
  private static boolean spinsUp(byte[] cdb) {
    int condition = Bytes.u8(cdb, 4) >> 4;
    return condition == 0 ? Bytes.bit(cdb, 4, 0) : condition <= 2;
  }

  private void admitLog(int page) throws Sense {
    if (page == SELF_TEST_RESULTS) {
      require(AtaFeature.SMART_SELF_TEST, 2, 5);
    } else if (page == INFORMATIONAL_EXCEPTIONS) {
      require(AtaFeature.SMART, 2, 5);
      requireSmartEnabled();
    }
  }

  /** Refuses the field of the CDB that asks for a feature which the drive lacks. */
  private void require(AtaFeature feature, int at, int bit) throws Sense {
    if (!device.overlay.has(feature)) {
      throw Sense.badCdb(at, bit);
    }
  }

  private void requireSmartEnabled() throws Sense {
    if (!device.overlay.has(AtaFeature.SMART) || !unit.drive().state().ata().smartEnabled()) {
      throw new Sense(Condition.ATA_DEVICE_FEATURE_NOT_ENABLED);
    }
  }

  private void deviceIdentification(ByteBuffer page) {
    Drive drive = unit.drive();
    if (device.overlay.has(AtaFeature.WORLD_WIDE_NAME)) {
      page.putInt(0x01030008).put(drive.worldWideName());
    }
    page.putInt(0x02010044)
        .put(ascii("%-8s%-40s%-20s".formatted("ATA", drive.model().ata().model(), drive.serial())));
  }

  private void ataInformation(ByteBuffer page) {
    page.position(8).put(ascii("%-28s".formatted(unit.drive().model().ata().translator())));
    // The signature, as a Register FIS from the device.
    page.put(
        HexFormat.of().parseHex("34005001" + "01000000" + "00000000" + "01000000" + "00000000"));
    page.put((byte) IDENTIFY_DEVICE).position(60).put(device.identity.data().bytes.array());
  }

  private static byte[] ascii(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }
}
