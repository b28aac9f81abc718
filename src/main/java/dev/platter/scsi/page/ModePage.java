package dev.platter.scsi.page;

import dev.platter.drive.Drive;
import dev.platter.model.ModeRules;
import dev.platter.model.key.HexBytes;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.FieldLayout;
import dev.platter.scsi.Sense;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One mode page of a drive. One that Platter does not act on has the model's values for good. */
public final class ModePage {
  /** Room for what any page has filled in, though a model may make it shorter. */
  private static final int MAX_BYTES = 128;

  private final Drive drive;
  private final int key;
  private final @Nullable StandardPage standard;
  private final byte[] defaults;
  private final byte[] changeable;

  /** Without what is filled in. */
  private byte[] current;

  private ModePage(Drive drive, int key, @Nullable StandardPage standard, byte[] defaults) {
    this.drive = drive;
    this.key = key;
    this.standard = standard;
    this.defaults = defaults;
    current = defaults;
    changeable = new byte[defaults.length];
    if (standard != null) {
      byte[] given = pageIn(drive.model().mode().changeable(), key);
      byte[] wanted =
          given == null ? standard.usuallyChangeable(length()) : Arrays.copyOf(given, length());
      byte[] honoured = standard.honoured(drive.model(), length());
      IntStream.range(0, length())
          .forEach(at -> changeable[at] = (byte) (wanted[at] & honoured[at]));
    }
    System.arraycopy(defaults, 0, changeable, 0, headerBytes());
  }

  /** Null if neither Platter nor the model has such a page. */
  static @Nullable ModePage of(Drive drive, int key) {
    StandardPage standard = StandardPage.withKey(key);
    byte[] given = pageIn(drive.model().mode().defaults(), key);
    if (given == null && standard != null) {
      given = standard.defaults(drive.model());
    }
    return given == null
        ? null
        : new ModePage(drive, key, standard, drive.model().mode().withOwnBits(key, given));
  }

  public int key() {
    return key;
  }

  public int code() {
    return key > 0xFF ? key >> 8 : key;
  }

  public int subpage() {
    return key > 0xFF ? key & 0xFF : 0;
  }

  public int headerBytes() {
    return key > 0xFF ? 4 : 2;
  }

  public int length() {
    return defaults.length;
  }

  public boolean isSavable() {
    return standard != StandardPage.FORMAT_DEVICE
        && standard != StandardPage.RIGID_DISK
        && !drive.isReadOnly();
  }

  public byte[] changeable() {
    return changeable.clone();
  }

  /** Refuses new values, which lie at {@code offset} of a parameter list, that it cannot take. */
  public void check(byte[] values, byte[] now, int offset) throws Sense {
    for (int at = headerBytes(); at < length(); at++) {
      // SBLP was reserved before SPC-5, so a host that rebuilds the page, as libiscsi does, drops
      // it.
      int dropped = standard == StandardPage.CONTROL && at == 5 ? now[at] & StandardPage.SBLP : 0;
      int forbidden = ((values[at] | dropped) ^ now[at]) & ~changeable[at] & 0xFF;
      if (forbidden != 0) {
        throw (standard == null ? new FieldLayout(new byte[0]) : standard.layout())
            .inParameters(offset, at, forbidden);
      }
    }
    byte[] padded = Arrays.copyOf(values, MAX_BYTES);
    if (standard == StandardPage.EXCEPTIONS
        && padded[3] != now[3]
        && (padded[3] == 1 || padded[3] > 6)) {
      throw Sense.badParameter(offset + 3, 3); // MRIE
    }
    if (standard == StandardPage.EXCEPTIONS && (padded[2] & 0x0C) == 0x0C) {
      throw Sense.badParameter(offset + 2, 2); // TEST with DEXCPT
    }
    if (standard == StandardPage.NOTCH
        && Bytes.u16(padded, 6) > drive.model().mechanics().zones().size()) {
      throw Sense.badParameter(offset + 6); // ACTIVE NOTCH
    }
  }

  /** As it is stored: the values, and then the bits that were the initiator's to choose. */
  public byte[] toSave(byte[] values) {
    return ByteBuffer.allocate(2 * length()).put(values).put(changeable).array();
  }

  byte[] current(int activeNotch) {
    return filledIn(current, activeNotch);
  }

  byte[] defaults(int activeNotch) {
    return filledIn(defaults, activeNotch);
  }

  byte[] saved(int activeNotch) {
    return filledIn(saved(), activeNotch);
  }

  void revertToSaved() {
    current = saved();
  }

  /** Changes a bit on the drive's own account, whether or not an initiator could. */
  void setBit(int at, int bit, boolean on) {
    if (at < current.length) {
      current = current.clone();
      current[at] = (byte) (on ? current[at] | 1 << bit : current[at] & ~(1 << bit));
    }
  }

  void set(byte[] values) {
    current = withChosenBits(current, values, changeable);
  }

  boolean bit(int at, int bit) {
    return at < current.length && Bytes.bit(current, at, bit);
  }

  /** Zero for one that a short page lacks. */
  long field(int at, int width) {
    return at + width <= current.length ? Bytes.field(current, at, width) : 0;
  }

  boolean canChange(int at) {
    return at < changeable.length && changeable[at] != 0;
  }

  /** A bit that could not be chosen when the page was saved has today's default. */
  private byte[] saved() {
    byte[] stored = drive.state().savedPage(key);
    if (standard == null || stored.length < headerBytes()) {
      return defaults;
    }
    int length =
        (int)
            Math.min(
                stored.length,
                headerBytes() + Bytes.field(stored, headerBytes() / 2, headerBytes() / 2));
    return withChosenBits(
        defaults,
        stored,
        stored.length == 2 * length
            ? Arrays.copyOfRange(stored, length, 2 * length)
            : standard.usuallyChangeable(length));
  }

  private byte[] withChosenBits(byte[] base, byte[] values, byte[] chosen) {
    byte[] page = base.clone();
    for (int at = headerBytes(); at < Math.min(page.length, chosen.length); at++) {
      int mask = chosen[at] & changeable[at];
      page[at] = (byte) ((page[at] & ~mask) | (values[at] & mask));
    }
    return page;
  }

  private byte[] filledIn(byte[] values, int activeNotch) {
    byte[] page = Arrays.copyOf(values, MAX_BYTES);
    if (standard != null) {
      standard.fillIn(ByteBuffer.wrap(page), drive, activeNotch);
    }
    return Arrays.copyOf(page, length());
  }

  private static byte @Nullable [] pageIn(List<HexBytes> pages, int key) {
    for (HexBytes each : pages) {
      byte[] page = each.bytes();
      page[0] &= 0x7F; // PS
      if (ModeRules.keyOf(page) == key) {
        return page;
      }
    }
    return null;
  }
}
