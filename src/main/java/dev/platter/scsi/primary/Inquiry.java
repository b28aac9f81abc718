package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.model.Model;
import dev.platter.model.ScsiIdentity;
import dev.platter.model.Wear;
import dev.platter.model.key.HexBytes;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.TargetPorts;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** INQUIRY: the standard data and the vital product data pages. */
final class Inquiry implements Command.Handler {
  private static final byte NO_DEVICE = 0x7F;
  private static final byte NOT_CONNECTED = 0x20;
  private static final byte HOST_MANAGED = 0x14;
  private static final int NOTICE_AT = 96;
  private static final int EXTENDED_BYTES = 64;

  private static final short SAM_5 = 0x00A0;

  private static final short SPC_5 = 0x05C0;
  private static final short SBC_4 = 0x0600;
  private static final short SBC_3 = 0x04C0;
  private static final short ZBC_2 = 0x0660;

  private final Drive drive;
  private final TargetPorts ports;
  private final NamePages names;
  private final SortedMap<Integer, Consumer<ByteBuffer>> pages = new TreeMap<>();

  Inquiry(LogicalUnit unit, Map<Integer, Consumer<ByteBuffer>> morePages) {
    drive = unit.drive();
    ports = unit.ports();
    names = new NamePages(drive, ports);

    pages.put(0x00, page -> pages.keySet().forEach(code -> page.put(code.byteValue())));
    for (HexBytes data : drive.model().capabilities().vpdData()) {
      byte[] bytes = data.bytes();
      pages.put(Bytes.u8(bytes, 1), page -> page.put(bytes, 4, bytes.length - 4));
    }
    pages.putAll(names.all());
    pages.put(0x86, this::extendedInquiry);
    pages.put(0x8A, this::powerConditions);
    pages.putAll(new BlockVpdPages(drive).all());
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
        ByteBuffer.allocate(
            4096 + BlockVpdPages.PRESET_BYTES * drive.model().format().presets().size());
    boolean unavailable = ports.stateFor(initiator) == TargetPorts.State.UNAVAILABLE;
    reply.put(
        0, (byte) ((unavailable ? NOT_CONNECTED : 0) | (drive.zones() == null ? 0 : HOST_MANAGED)));
    if (Bytes.bit(cdb, 1, 0)) {
      if (task.lun() != 0) {
        throw new Sense(Condition.LOGICAL_UNIT_NOT_SUPPORTED);
      }
      Consumer<ByteBuffer> page = pages.get(code);
      if (page == null) {
        throw Sense.badCdb(2);
      }
      page.accept(reply.put(1, (byte) code).position(4));
      if (code == 0x83) {
        names.putPort(reply, initiator.id());
      }
      reply.putShort(2, (short) (reply.position() - 4));
    } else if (code == 0) {
      standardData(task.lun() == 0 ? reply : reply.put(0, NO_DEVICE));
    } else {
      throw Sense.badCdb(2);
    }
    return Transfers.reply(task, reply, Bytes.u16(cdb, 3));
  }

  private void standardData(ByteBuffer reply) {
    Model model = drive.model();
    ScsiIdentity identity = model.identity();
    int version = identity.scsiVersion();
    reply.put(2, (byte) version);
    // TPGS, 3PC and PROTECT
    reply.put(
        5,
        (byte)
            ((ports.isAsymmetric() ? 0x30 : 0)
                | (model.offers(0x83) ? 0x08 : 0)
                | (model.protection().types().isEmpty() ? 0 : 1)));

    reply.put(3, (byte) 0x12); // HISUP, response data format 2
    reply.put(4, (byte) (identity.inquiryLength() - 5));
    reply.put(7, (byte) 0x02); // CMDQUE
    if (identity.ports().size() > 1 || ports.count() > 1) {
      reply.put(6, (byte) 0x10); // MULTIP
    }
    if (identity.transport() == ScsiIdentity.Transport.PARALLEL) {
      reply
          .putShort(6, (short) (reply.getShort(6) | 0x0132))
          .put(56, (byte) 0x0C); // ADDR16, WBUS16, SYNC, CMDQUE; both clockings
    }
    reply
        .position(8)
        .put(ascii(identity.vendor(), 8))
        .put(ascii(identity.product(), 16))
        .put(ascii(drive.state().microcode().shownBy(drive.model()), 4));
    reply.put(ascii(drive.serial(), identity.inquirySerialLength()));
    reply.put(NOTICE_AT, ascii(identity.inquiryNotice(), identity.inquiryNotice().length()));
    if (version == 7) {
      reply.position(58).putShort(SAM_5).putShort(SPC_5).putShort(SBC_4).putShort(SBC_3);
      reply.putShort(drive.zones() == null ? 0 : ZBC_2);
    }
    reply.position(identity.inquiryLength());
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
    if (types != 0 && drive.model().identity().scsiVersion() >= 7) {
      page.put(7, (byte) (page.get(7) | 0x20)); // NO_PI_CHK, which SPC-5 added
    }
    int uncorrectable =
        drive.model().capabilities().writeUncorrectable() ? 0x0C : 0; // WU_SUP, CRD_SUP

    page.put(5, (byte) 0x07); // HEADSUP, ORDSUP, SIMPSUP
    long minutes =
        drive.selfTests().statedDuration(Wear.TestKind.EXTENDED).plusSeconds(59).toMinutes();
    page.putShort(10, (short) Math.min(minutes, 0xFFFF));
    page.put(6, (byte) (uncorrectable | 0x01)); // V_SUP
    if (drive.model().offers(0x3B) && drive.model().capabilities().microcodeDownload()) {
      // ACTIVATE MICROCODE: before the command ends. Then how initiators share a download.
      page.put(4, (byte) (page.get(4) | 0x40)).put(9, (byte) 0x03);
      if (drive.model().identity().scsiVersion() >= 7) {
        page.put(12, (byte) 0x10).put(19, (byte) 0x56); // DMS_VALID; modes 05h, 07h, 0Eh and 0Fh
      }
    }
    page.position(EXTENDED_BYTES);
  }

  /** It gives no recovery times, as waking takes none. */
  private void powerConditions(ByteBuffer page) {
    int supported =
        drive.model().mode().powerConditions().stream()
            .distinct()
            .mapToInt(
                condition ->
                    switch (condition) {
                      case IDLE_A -> 0x001;
                      case IDLE_B -> 0x002;
                      case IDLE_C -> 0x004;
                      case STANDBY_Z -> 0x100;
                      case STANDBY_Y -> 0x200;
                    })
            .sum();
    page.putShort((short) supported).position(18);
  }

  /** Padded with spaces, or cut short. */
  static byte[] ascii(String text, int width) {
    return Arrays.copyOf((text + " ".repeat(width)).getBytes(StandardCharsets.US_ASCII), width);
  }
}
