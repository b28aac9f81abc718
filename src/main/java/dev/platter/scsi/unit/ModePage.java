package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.health.SelfTests;
import dev.platter.model.Model;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** The mode pages: their default values, and the bits that have an effect and so may change. */
public enum ModePage {
  /** AWRE, ARRE and PER. */
  ERROR_RECOVERY("010ac0000000000000000000", "010ac4000000000000000000"),
  /** WCE. */
  CACHING("0812040000000000000000000000000000000000", "0812040000000000000000000000000000000000"),
  /** Unrestricted reordering, as queues run in parallel; D_SENSE, SWP and ATO. */
  CONTROL("0a0a001000000000ffff0000", "0a0a04000880000000000000"),
  /** DEXCPT, TEST and MRIE. An exception is reported once. */
  EXCEPTIONS("1c0a00060000000000000001", "1c0a0c0f0000000000000000"),
  /** EN_BMS, and the hours between scans. */
  BACKGROUND("5c01000c000000a80000000000000000", "5c01000c0100ffff0000000000000000");

  private final String defaults;
  private final String changeable;

  ModePage(String defaults, String changeable) {
    this.defaults = defaults;
    this.changeable = changeable;
  }

  static List<ModePage> offeredBy(Model model) {
    List<Integer> keys = model.capabilities().modePages();
    return Arrays.stream(values()).filter(page -> keys.contains(page.key())).toList();
  }

  public int code() {
    return HexFormat.fromHexDigits(defaults, 0, 2) & 0x3F;
  }

  public int subpage() {
    return headerBytes() == 2 ? 0 : HexFormat.fromHexDigits(defaults, 2, 4);
  }

  /** Its name in a model file and among the saved pages. */
  public int key() {
    return subpage() == 0 ? code() : code() << 8 | subpage();
  }

  public int headerBytes() {
    return (HexFormat.fromHexDigits(defaults, 0, 2) & 0x40) == 0 ? 2 : 4; // SPF
  }

  public byte[] defaults(Drive drive) {
    byte[] page = HexFormat.of().parseHex(defaults);
    if (this == CONTROL) {
      long seconds = drive.selfTests().duration(SelfTests.Kind.EXTENDED).toSeconds();
      ByteBuffer.wrap(page).putShort(10, (short) Math.min(seconds, 0xFFFF));
    }
    return page;
  }

  public byte[] changeable(Model model) {
    byte[] mask = HexFormat.of().parseHex(changeable);
    if (this == CONTROL && !model.capabilities().descriptorSense()) {
      mask[2] = 0;
    }
    if (this == CONTROL && model.protection().types().isEmpty()) {
      mask[5] = 0;
    }
    // An ATA drive always reallocates, and never says so.
    if (this == ERROR_RECOVERY && model.ata().present()) {
      mask[2] = 0;
    }
    return mask;
  }

  /** The defaults, with the changeable bits of what was saved. */
  public byte[] saved(Drive drive) {
    byte[] page = defaults(drive);
    byte[] mask = changeable(drive.model());
    byte[] stored = drive.savedPage(key());
    for (int at = headerBytes(); at < Math.min(page.length, stored.length); at++) {
      page[at] = (byte) ((page[at] & ~mask[at]) | (stored[at] & mask[at]));
    }
    return page;
  }
}
