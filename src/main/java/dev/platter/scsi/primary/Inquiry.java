package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.drive.health.SelfTests;
import dev.platter.drive.surface.Provisioning;
import dev.platter.model.Capabilities;
import dev.platter.model.Model;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.block.AtomicCommands;
import dev.platter.scsi.block.ProvisioningCommands;
import dev.platter.scsi.block.RangeChecks;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** INQUIRY: the standard data and the vital product data pages. */
final class Inquiry implements Command.Handler {
  private static final byte NO_DEVICE = 0x7F;
  private static final int STANDARD_BYTES = 96;
  private static final int BLOCK_PAGE_BYTES = 64;
  private static final int PRESET_BYTES = 64;
  private static final short SAM_5 = 0x00A0;
  private static final short SPC_5 = 0x05C0;
  private static final short SBC_4 = 0x0600;
  private static final short SBC_3 = 0x04C0;

  private final Drive drive;
  private final SortedMap<Integer, Consumer<ByteBuffer>> pages = new TreeMap<>();

  Inquiry(Drive drive, Map<Integer, Consumer<ByteBuffer>> morePages) {
    this.drive = drive;

    if (ProvisioningCommands.isThin(drive.model())) {
      pages.put(0xB2, this::provisioning);
    }
    pages.put(0x00, page -> pages.keySet().forEach(code -> page.put(code.byteValue())));
    pages.put(0x80, page -> page.put(drive.serial().getBytes(StandardCharsets.US_ASCII)));
    pages.put(0x83, this::deviceIdentification);
    pages.put(0x86, this::extendedInquiry);
    pages.put(0xB0, this::blockLimits);
    pages.put(0xB1, this::characteristics);
    pages.put(0xB8, this::formatPresets);
    pages.putAll(morePages);
    pages
        .keySet()
        .removeIf(code -> code != 0 && !drive.model().capabilities().vpdPages().contains(code));
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    int code = Bytes.u8(cdb, 2);
    ByteBuffer reply =
        ByteBuffer.allocate(1024 + PRESET_BYTES * drive.model().format().presets().size());
    if (Bytes.bit(cdb, 1, 0)) {
      if (task.lun() != 0) {
        throw new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
      }
      Consumer<ByteBuffer> page = pages.get(code);
      if (page == null) {
        throw Sense.badCdb(2);
      }
      page.accept(reply.put(1, (byte) code).position(4));
      reply.putShort(2, (short) (reply.position() - 4));
    } else if (code == 0) {
      standardData(reply.put(task.lun() == 0 ? 0 : NO_DEVICE));
    } else {
      throw Sense.badCdb(2);
    }
    return Transfers.reply(task, reply, Bytes.u16(cdb, 3));
  }

  private void standardData(ByteBuffer reply) {
    Model model = drive.model();
    int version = model.identity().scsiVersion();
    reply.put(2, (byte) version);
    reply.put(5, (byte) (model.protection().types().isEmpty() ? 0 : 1)); // PROTECT

    reply.put(3, (byte) 0x12); // HISUP, response data format 2
    reply.put(4, (byte) (STANDARD_BYTES - 5));
    reply.put(7, (byte) 0x02); // CMDQUE
    reply
        .position(8)
        .put(ascii(model.identity().vendor(), 8))
        .put(ascii(model.identity().product(), 16));
    reply.put(ascii(model.identity().revision(), 4));
    if (version == 7) {
      reply.position(58).putShort(SAM_5).putShort(SPC_5).putShort(SBC_4).putShort(SBC_3);
    }
    reply.position(STANDARD_BYTES);
  }

  private void deviceIdentification(ByteBuffer page) {
    // NAA 3 is locally assigned: Platter has no IEEE company identifier.
    long naa = (3L << 60) | (HexFormat.fromHexDigitsToLong(drive.identifier()) >>> 4);
    page.putInt(0x01030008).putLong(naa);
    page.putInt(0x02010018)
        .put(ascii(drive.model().identity().vendor(), 8))
        .put(ascii(drive.serial(), 16));
  }

  private void formatPresets(ByteBuffer page) {
    List<Integer> presets = drive.model().format().presets();
    for (int id = 0; id < presets.size(); id++) {
      int start = page.position();
      page.putInt(id).put((byte) 1); // SCHEMA TYPE: not zoned
      page.putInt(start + 8, presets.get(id))
          .putLong(start + 16, drive.maxBlocks(presets.get(id)) - 1);
      page.position(start + PRESET_BYTES);
    }
  }

  private void extendedInquiry(ByteBuffer page) {
    int types =
        drive.model().protection().types().stream()
            .distinct()
            .mapToInt(type -> 1 << (type - 1))
            .sum();
    if (types != 0) {
      // SPT names the set of types. Then GRD_CHK, APP_CHK and REF_CHK.
      int spt = List.of(0, 2, 1, 4, 3, 5, 7).get(types - 1);
      page.put(4, (byte) ((spt << 3) | 0x07));
    }
    if (drive.model().protection().intervals()) {
      page.put(7, (byte) 0x10); // P_I_I_SUP
    }
    int uncorrectable =
        drive.model().capabilities().writeUncorrectable() ? 0x0C : 0; // WU_SUP, CRD_SUP

    page.put(5, (byte) 0x01); // SIMPSUP
    long minutes = drive.selfTests().duration(SelfTests.Kind.EXTENDED).plusSeconds(59).toMinutes();
    page.putShort(10, (short) Math.min(minutes, 0xFFFF));
    page.put(6, (byte) (uncorrectable | 0x01)); // V_SUP
    page.position(BLOCK_PAGE_BYTES);
  }

  private void blockLimits(ByteBuffer page) {
    Model model = drive.model();
    int blockSize = drive.capacity().blockSize();
    page.putInt(8, RangeChecks.MAX_TRANSFER_BYTES / blockSize);
    if (model.offers(0x89)) {
      page.put(5, (byte) AtomicCommands.MAX_COMPARE_BLOCKS);
    }
    if (ProvisioningCommands.isThin(model)) {
      page.putInt(20, -1).putInt(24, ProvisioningCommands.MAX_DESCRIPTORS);
      page.putInt(28, Math.max(1, Provisioning.HOST_BLOCK_BYTES / blockSize));
    }
    if (model.offers(0x41) || model.offers(0x93)) {
      page.putLong(36, ProvisioningCommands.MAX_WRITE_SAME_BYTES / blockSize);
    }
    if (model.offers(0x9C)) {
      page.putInt(44, AtomicCommands.MAX_ATOMIC_BYTES / blockSize);
    }
    page.position(BLOCK_PAGE_BYTES);
  }

  private void provisioning(ByteBuffer page) {
    int writeSame =
        (drive.model().offers(0x93) ? 0x40 : 0) | (drive.model().offers(0x41) ? 0x20 : 0);
    page.put(5, (byte) (0x84 | writeSame)); // LBPU, LBPRZ, LBPWS, LBPWS10
    page.put(6, (byte) 0x02).position(8); // thin
  }

  private void characteristics(ByteBuffer page) {
    page.putShort((short) drive.model().mechanics().rpm());
    List<Capabilities.SanitizeKind> kinds =
        drive.model().offers(0x48) ? drive.model().capabilities().sanitizeKinds() : List.of();
    // WABEREQ and WACEREQ: after either erase, a block can be read without being written first.
    page.put(
        7,
        (byte)
            ((kinds.contains(Capabilities.SanitizeKind.BLOCK_ERASE) ? 0x40 : 0)
                | (kinds.contains(Capabilities.SanitizeKind.CRYPTO_ERASE) ? 0x10 : 0)));
    page.put(8, (byte) 0x02).position(BLOCK_PAGE_BYTES); // FUAB
  }

  private static byte[] ascii(String text, int width) {
    return (text + " ".repeat(width - text.length())).getBytes(StandardCharsets.US_ASCII);
  }
}
