package dev.platter.scsi.mode;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.Capacity;
import dev.platter.model.ModeRules;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.page.ModePage;
import dev.platter.scsi.page.ModeSettings;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** MODE SELECT (6) and (10). The whole list is checked before any of it takes effect. */
final class ModeSelect {
  private final LogicalUnit unit;
  private final Drive drive;
  private final ModeSettings modes;

  ModeSelect(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
    modes = unit.modes();
  }

  int select6(Task task, Initiator initiator) throws Sense, DriveException {
    return select(task, initiator, 4, 1);
  }

  int select10(Task task, Initiator initiator) throws Sense, DriveException {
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
    byte[] list = Transfers.data(task, length);
    Capacity selected = modes.selectedCapacity();
    Map<ModePage, byte[]> pages = new HashMap<>();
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
        // SAT leaves the size of an ATA drive to its own commands.
        if (drive.model().ata().present() && !selected.equals(drive.capacity())) {
          throw Sense.badParameter(header).because("ata");
        }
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
    if (blockSize == 0 && drive.model().mode().zeroBlockLength()) {
      blockSize = drive.capacity().blockSize();
    }
    if (!drive.model().mechanics().blockSizes().contains(blockSize)
        || drive.state().maxBlocks(blockSize) == 0) {
      throw Sense.badParameter(sizeAt).because("block-sizes");
    }
    long most = drive.state().maxBlocks(blockSize);
    // SBC-4: zero keeps the capacity, unless the block size changes; all ones is the most.
    boolean zeroKeeps = drive.model().mode().zeroBlockCount() == ModeRules.ZeroBlockCount.KEEP;
    if (count == 0 && zeroKeeps && blockSize == drive.capacity().blockSize()) {
      return drive.capacity();
    }
    if (count == 0 || count == (longLba ? -1 : 0xFFFFFFFFL)) {
      return new Capacity(blockSize, most);
    }
    // The zones fill the medium.
    if (count < 0
        || count > most
        || (drive.zones() != null
            && count != most
            && !new Capacity(blockSize, count).equals(drive.capacity()))) {
      throw Sense.badParameter(at);
    }
    return new Capacity(blockSize, count);
  }

  private int parsePage(byte[] list, int at, int lengthAt, Map<ModePage, byte[]> pages)
      throws Sense {
    requireBytes(list, at + 2, lengthAt);
    int subpage = Bytes.bit(list, at, 6) ? Bytes.u8(list, at + 1) : 0; // SPF
    ModePage page =
        modes.offered().stream()
            .filter(each -> each.code() == (list[at] & 0x3F) && each.subpage() == subpage)
            .filter(each -> Bytes.bit(list, at, 6) == (subpage != 0))
            .findAny()
            .orElseThrow(() -> Sense.badParameter(at, Bytes.bit(list, at, 6) ? 6 : 5));
    byte[] current = modes.valuesOf(page, ModeSettings.Values.CURRENT);
    int header = page.headerBytes();
    requireBytes(list, at + header, lengthAt);
    if (Bytes.field(list, at + header / 2, header / 2) != current.length - header) {
      throw Sense.badParameter(at + header / 2);
    }
    requireBytes(list, at + current.length, lengthAt);
    byte[] values = Arrays.copyOfRange(list, at, at + current.length);
    values[0] = current[0];
    page.check(values, current, at);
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
    boolean pagesChange =
        pages.entrySet().stream()
            .anyMatch(
                page ->
                    !Arrays.equals(
                        page.getValue(),
                        modes.valuesOf(page.getKey(), ModeSettings.Values.CURRENT)));
    if (pagesChange) {
      // Turning the cache off, or write protection on, must not leave writes in the cache.
      drive.flush();
    }
    boolean changed = pagesChange || !selected.equals(modes.selectedCapacity());
    drive.save(
        next -> {
          if (resize) {
            next.setBlocks(selected.blocks());
          }
          next.savePages(save ? modes.toSave(pages) : Map.of());
        });
    modes.apply(pages, selected);
    unit.applyPowerTimers();
    if (resize) {
      unit.announceCapacity(sender);
    }
    if (resize || changed) {
      unit.tellOthers(sender, Condition.MODE_PARAMETERS_CHANGED);
    }
  }

  private static void requireBytes(byte[] list, int end, int lengthAt) throws Sense {
    if (end > list.length) {
      throw new Sense(Condition.PARAMETER_LIST_LENGTH_ERROR).inCdb(lengthAt);
    }
  }
}
