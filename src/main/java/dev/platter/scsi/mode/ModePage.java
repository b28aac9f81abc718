package dev.platter.scsi.mode;

import dev.platter.drive.Drive;
import dev.platter.drive.Model;
import dev.platter.drive.Rule;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The mode pages: their default values, and the bits that have an effect and so may change. */
enum ModePage {
  /** AWRE, ARRE and PER. */
  ERROR_RECOVERY("010ac0000000000000000000", "010ac4000000000000000000"),
  /** WCE. */
  CACHING("0812040000000000000000000000000000000000", "0812040000000000000000000000000000000000"),
  /** Unrestricted reordering, as queues run in parallel; D_SENSE, SWP and ATO. */
  CONTROL("0a0a001000000000ffff0000", "0a0a04000880000000000000");

  private final String defaults;
  private final String changeable;

  ModePage(String defaults, String changeable) {
    this.defaults = defaults;
    this.changeable = changeable;
  }

  static @Nullable ModePage withCode(int code) {
    return Arrays.stream(values()).filter(page -> page.code() == code).findAny().orElse(null);
  }

  int code() {
    return defaults()[0];
  }

  byte[] defaults() {
    return HexFormat.of().parseHex(defaults);
  }

  byte[] changeable(Model model) {
    byte[] mask = HexFormat.of().parseHex(changeable);
    if (this == CONTROL && !model.flag(Rule.DESCRIPTOR_SENSE)) {
      mask[2] = 0;
    }
    if (this == CONTROL && model.numbers(Rule.PROTECTION_TYPES).isEmpty()) {
      mask[5] = 0;
    }
    return mask;
  }

  /** The defaults, with the changeable bits of what was saved. */
  byte[] saved(Drive drive) {
    byte[] page = defaults();
    byte[] mask = changeable(drive.model());
    byte[] stored = drive.savedPage(code());
    for (int at = 2; at < Math.min(page.length, stored.length); at++) {
      page[at] = (byte) ((page[at] & ~mask[at]) | (stored[at] & mask[at]));
    }
    return page;
  }
}
