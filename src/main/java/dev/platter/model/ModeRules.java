package dev.platter.model;

import dev.platter.model.key.HexBytes;
import dev.platter.model.key.Key;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * The mode pages, and how MODE SELECT and MODE SENSE treat the block descriptor.
 *
 * @param showsPendingBlockSize MODE SENSE shows a size that waits for the next format
 * @param remembersRequestedSize the size still waits after a format that was cut short
 * @param defaults whole pages, in place of the usual ones
 * @param changeable whole pages, with a one for each bit that may change
 * @param powerConditions those beside active and stopped
 * @param zeroBlockLength MODE SELECT takes that for the present one
 * @param bitsOn defaults that differ from those of the pages, and likewise {@code bitsOff}
 * @param hitachiPage page 00h has Hitachi's bits for formats
 */
public record ModeRules(
    @Key(name = "zero-block-count", otherwise = "'keep'") ZeroBlockCount zeroBlockCount,
    @Key(name = "shows-pending-block-size", otherwise = "true") boolean showsPendingBlockSize,
    @Key(name = "remembers-requested-size", otherwise = "false") boolean remembersRequestedSize,
    @Key(name = "mode-defaults", max = 128, otherwise = "[]") List<HexBytes> defaults,
    @Key(name = "mode-changeable", max = 128, otherwise = "[]") List<HexBytes> changeable,
    @Key(name = "power-conditions", otherwise = "[]") List<PowerCondition> powerConditions,
    @Key(name = "zero-block-length", otherwise = "false") boolean zeroBlockLength,
    @Key(name = "mode-bits-on", otherwise = "[]") List<Bit> bitsOn,
    @Key(name = "mode-bits-off", otherwise = "[]") List<Bit> bitsOff,
    @Key(name = "hitachi-page-00", otherwise = "false") boolean hitachiPage) {
  /** The settings that reports show, and where they lie. */
  public enum Bit {
    WCE(0x08, 2, 2),
    RCD(0x08, 2, 0),
    GLTSD(0x0A, 2, 1),
    EWASC(0x1C, 2, 4),
    DEXCPT(0x1C, 2, 3),
    EN_BMS(0x1C01, 4, 0);

    private final int page;
    private final int at;
    private final int mask;

    Bit(int page, int at, int bit) {
      this.page = page;
      this.at = at;
      mask = 1 << bit;
    }
  }

  /** Sets and clears the model's bits in the defaults of a page. */
  public byte[] withOwnBits(int key, byte[] page) {
    byte[] changed = page.clone();
    for (Bit bit : Bit.values()) {
      if (bit.page == key && bit.at < page.length) {
        int value =
            bitsOn.contains(bit) ? bit.mask : bitsOff.contains(bit) ? 0 : page[bit.at] & bit.mask;
        changed[bit.at] = (byte) ((changed[bit.at] & ~bit.mask) | value);
      }
    }
    return changed;
  }

  /** The key of a page in {@code mode-pages}; negative unless its header fits its length. */
  public static int keyOf(byte[] page) {
    if (page.length < 4) {
      return -1;
    }
    ByteBuffer header = ByteBuffer.wrap(page);
    if ((page[0] & 0x40) == 0) { // SPF
      return (page[1] & 0xFF) == page.length - 2 ? page[0] & 0x3F : -1;
    }
    int key = header.getChar(0) & 0x3FFF;
    return header.getChar(2) == page.length - 4 && key > 0xFF && page[1] != 0 ? key : -1;
  }

  /** What a count of zero does to the capacity, if the block size stays. */
  public enum ZeroBlockCount {
    KEEP,
    MAXIMUM
  }
}
