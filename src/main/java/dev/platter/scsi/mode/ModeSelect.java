package dev.platter.scsi.mode;

import dev.platter.drive.Capacity;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.Rule;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;

/** MODE SELECT (6) and (10). The whole list is checked before any of it takes effect. */
public final class ModeSelect {
  private final LogicalUnit unit;
  private final Drive drive;
  private final ModeSettings modes;

  public ModeSelect(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    modes = unit.modes();
  }

  public int select6(Task task, Initiator initiator) throws Sense, DriveException {
    return select(task, initiator, 4, 1);
  }

  public int select10(Task task, Initiator initiator) throws Sense, DriveException {
    return select(task, initiator, 7, 2);
  }

  /** {@code width} is that of the length fields, in the CDB and in the header alike. */
  private int select(Task task, Initiator initiator, int lengthAt, int width)
      throws Sense, DriveException {
    byte[] cdb = task.cdb();
    boolean save = Bytes.bit(cdb, 1, 0);
    if (save && drive.isReadOnly()) {
      throw Sense.badCdb(1, 0);
    }
    int length = (int) Bytes.field(cdb, lengthAt, width);
    Transfers.require(task.dataOut(), length);
    byte[] list = Transfers.parameters(task, length);
    Capacity selected = modes.selectedCapacity();
    Map<ModePage, byte[]> pages = new EnumMap<>(ModePage.class);
    if (length > 0) {
      int header = 4 * width;
      requireBytes(list, header, lengthAt);
      if (list[width] != 0) {
        throw Sense.badParameter(width); // MEDIUM TYPE
      }
      boolean longLba = width == 2 && Bytes.bit(list, 4, 0);
      int descriptorBytes = (int) Bytes.field(list, header - width, width);
      if (descriptorBytes != 0) {
        if (descriptorBytes != (longLba ? 16 : 8)) {
          throw Sense.badParameter(header - width);
        }
        requireBytes(list, header + descriptorBytes, lengthAt);
        selected = parseBlockDescriptor(list, header, longLba);
      }
      int at = header + descriptorBytes;
      if (at < length && !Bytes.bit(cdb, 1, 4)) {
        throw Sense.badCdb(1, 4); // PF: there is no vendor format
      }
      while (at < length) {
        at += parsePage(list, at, lengthAt, pages);
      }
    }
    apply(pages, selected, save, initiator);
    return length;
  }

  private Capacity parseBlockDescriptor(byte[] list, int at, boolean longLba) throws Sense {
    long count = Bytes.field(list, at, longLba ? 8 : 4);
    int sizeAt = at + (longLba ? 12 : 5);
    for (int reserved = at + (longLba ? 8 : 4); reserved < sizeAt; reserved++) {
      Sense.allowOnly(list, reserved, 0);
    }
    int blockSize = (int) Bytes.field(list, sizeAt, longLba ? 4 : 3);
    if (!drive.model().blockSizes().contains(blockSize) || drive.maxBlocks(blockSize) == 0) {
      throw Sense.badParameter(sizeAt).because(Rule.BLOCK_SIZES);
    }
    long most = drive.maxBlocks(blockSize);
    // SBC-4: zero keeps the capacity, unless the block size changes; all ones is the most.
    boolean zeroKeeps = drive.model().text(Rule.ZERO_BLOCK_COUNT).equals("keep");
    if (count == 0 && zeroKeeps && blockSize == drive.capacity().blockSize()) {
      return drive.capacity();
    }
    if (count == 0 || count == (longLba ? -1 : 0xFFFFFFFFL)) {
      return new Capacity(blockSize, most);
    }
    if (count < 0 || count > most) {
      throw Sense.badParameter(at);
    }
    return new Capacity(blockSize, count);
  }

  private int parsePage(byte[] list, int at, int lengthAt, Map<ModePage, byte[]> pages)
      throws Sense {
    requireBytes(list, at + 2, lengthAt);
    if (Bytes.bit(list, at, 6)) {
      throw Sense.badParameter(at, 6); // SPF: there are no subpages
    }
    ModePage page = ModePage.withCode(list[at] & 0x3F);
    if (page == null) {
      throw Sense.badParameter(at, 5);
    }
    byte[] current = modes.current(page);
    if (list[at + 1] != current[1]) {
      throw Sense.badParameter(at + 1);
    }
    requireBytes(list, at + current.length, lengthAt);
    byte[] values = Arrays.copyOfRange(list, at, at + current.length);
    values[0] = current[0];
    byte[] changeable = page.changeable(drive.model());
    for (int i = 2; i < values.length; i++) {
      int forbidden = (values[i] ^ current[i]) & ~changeable[i] & 0xFF;
      if (forbidden != 0) {
        throw Sense.badParameter(at + i, Bytes.topBit(forbidden));
      }
    }
    pages.put(page, values);
    return values.length;
  }

  private void apply(Map<ModePage, byte[]> pages, Capacity selected, boolean save, Initiator sender)
      throws Sense, DriveException {
    Capacity before = drive.capacity();
    // A new count alone takes effect at once; a new block size waits for a format.
    boolean resize = selected.blockSize() == before.blockSize() && !selected.equals(before);
    if (resize && drive.isReadOnly()) {
      throw new Sense(Condition.WRITE_PROTECTED);
    }
    boolean pagesChange = false;
    Map<Integer, byte[]> toSave = new HashMap<>();
    for (ModePage page : ModePage.values()) {
      byte[] values = pages.getOrDefault(page, modes.current(page));
      pagesChange |= !Arrays.equals(values, modes.current(page));
      if (save) {
        toSave.put(page.code(), values);
      }
    }
    if (pagesChange) {
      // Turning the cache off, or write protection on, must not strand cached writes.
      drive.flush();
    }
    boolean changed = pagesChange || !selected.equals(modes.selectedCapacity());
    drive.configure(resize ? selected.blocks() : before.blocks(), toSave);
    modes.apply(pages, selected);
    if (resize) {
      unit.announceCapacity(sender);
    }
    if (resize ? pagesChange : changed) {
      unit.tellOthers(sender, Condition.MODE_PARAMETERS_CHANGED);
    }
  }

  private static void requireBytes(byte[] list, int end, int lengthAt) throws Sense {
    if (end > list.length) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(lengthAt);
    }
  }
}
