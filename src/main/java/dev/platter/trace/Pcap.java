package dev.platter.trace;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Wraps commands in iSCSI over TCP between two documentation addresses, which is how Wireshark gets
 * to its SCSI decoder. Checksums are left at zero, and blocks' data is left out.
 */
final class Pcap implements TraceFormat {
  private static final int RAW_IP = 101;
  private static final int INITIATOR = 0xC0000201;
  private static final int TARGET = 0xC0000202;
  private static final int INITIATOR_PORT = 49152;
  private static final int TARGET_PORT = 3260;
  private static final int IP_AND_TCP_BYTES = 40;
  private static final int PDU_BYTES = 48;
  private static final int FINAL = 0x80;
  private static final List<String> FUNCTIONS =
      List.of(
          "",
          "ABORT TASK",
          "ABORT TASK SET",
          "CLEAR ACA",
          "CLEAR TASK SET",
          "LOGICAL UNIT RESET",
          "TARGET WARM RESET",
          "TARGET COLD RESET",
          "",
          "QUERY TASK",
          "QUERY TASK SET",
          "NEXUS RESET");

  private static final Map<String, Integer> RESPONSES =
      Map.of("incorrect-lun", 2, "succeeded", 7, "rejected", 255);
  private static final Map<String, Integer> ATTRIBUTES =
      Map.of("ordered", 2, "head-of-queue", 3, "invalid", 4);

  private final ByteArrayOutputStream packets = new ByteArrayOutputStream();
  private int sentByInitiator;
  private int sentByTarget;
  private int number;

  /** The latest command without a status, which the record of its abort follows, and its number. */
  private @Nullable TraceRecord failed;

  private int failedNumber;

  @Override
  public byte[] header() {
    return ByteBuffer.allocate(24)
        .putInt(0xA1B2C3D4)
        .putInt(0x00020004)
        .putLong(0)
        .putInt(0xFFFF)
        .putInt(RAW_IP)
        .array();
  }

  /** A capture cannot say that records were dropped, so the command numbers skip them. */
  @Override
  public byte[] dropped(long records) {
    number += (int) records;
    return new byte[0];
  }

  @Override
  public byte[] encode(TraceRecord record) {
    packets.reset();
    number++;
    long end = record.time() + record.latencyMicros();
    if (record.cdb().isEmpty()) {
      boolean namesIt =
          record.command().equals("ABORT TASK")
              && failed != null
              && failed.tag().equals(record.tag())
              && Objects.equals(failed.iscsi(), record.iscsi());
      send(
          true,
          record.time(),
          pdu(0x42, FINAL | FUNCTIONS.indexOf(record.command()), record.lun())
              .putInt(20, namesIt ? failedNumber : -1),
          "",
          "");
      send(
          false,
          end,
          pdu(0x22, FINAL, 0).put(2, RESPONSES.getOrDefault(record.result(), 0).byteValue()),
          "",
          "");
      return packets.toByteArray();
    }
    int expected = Math.max(record.bytesIn(), record.bytesOut());
    int direction = record.bytesIn() > 0 ? 0x40 : record.bytesOut() > 0 ? 0x20 : 0;
    byte[] cdb = HexFormat.of().parseHex(record.cdb());
    ByteBuffer command =
        pdu(0x01, FINAL | direction | ATTRIBUTES.getOrDefault(record.attribute(), 1), record.lun())
            .putInt(20, expected)
            .put(32, cdb, 0, Math.min(16, cdb.length));
    // The rest of a 32-byte CDB goes into an additional header.
    send(
        true,
        record.time(),
        command,
        cdb.length > 16 ? "00110100" + record.cdb().substring(32) : "",
        record.dataOut());
    if (record.status() == null) {
      failed = record;
      failedNumber = number;
    }
    if (record.result().startsWith(TraceRecord.UNANSWERED)) {
      return packets.toByteArray();
    }
    if (!record.dataIn().isEmpty()) {
      send(false, end, pdu(0x25, FINAL, 0).putInt(20, -1), "", record.dataIn());
    }
    int residual = Math.max(0, expected - record.transferred());
    ByteBuffer response = pdu(0x21, FINAL | (residual > 0 ? 0x02 : 0), 0).putInt(44, residual);
    response.putShort(2, record.status() == null ? 0x0100 : record.status().shortValue());
    send(
        false,
        end,
        response,
        "",
        record.sense().isEmpty()
            ? ""
            : "%04x%s".formatted(record.sense().length() / 2, record.sense()));
    return packets.toByteArray();
  }

  private ByteBuffer pdu(int opcode, int flags, int lun) {
    ByteBuffer pdu = ByteBuffer.allocate(PDU_BYTES).put(0, (byte) opcode).put(1, (byte) flags);
    return pdu.putShort(8, (short) lun).putInt(16, number).putInt(24, number);
  }

  private void send(boolean toTarget, long micros, ByteBuffer pdu, String moreHeader, String data) {
    int dataBytes = data.length() / 2;
    int payload = PDU_BYTES + moreHeader.length() / 2 + ((dataBytes + 3) & ~3);
    int length = IP_AND_TCP_BYTES + payload;
    ByteBuffer packet = ByteBuffer.allocate(16 + length);
    packet
        .putInt((int) (micros / 1_000_000))
        .putInt((int) (micros % 1_000_000))
        .putInt(length)
        .putInt(length);
    packet.putInt(0x45000000 | length).putInt(0x4000).putInt(0x40060000); // IPv4, whole, TCP
    packet.putInt(toTarget ? INITIATOR : TARGET).putInt(toTarget ? TARGET : INITIATOR);
    packet
        .putShort((short) (toTarget ? INITIATOR_PORT : TARGET_PORT))
        .putShort((short) (toTarget ? TARGET_PORT : INITIATOR_PORT));
    packet
        .putInt(toTarget ? sentByInitiator : sentByTarget)
        .putInt(toTarget ? sentByTarget : sentByInitiator);
    packet.putInt(0x5018FFFF).putInt(0); // PSH and ACK
    packet
        .put(pdu.putInt(4, (moreHeader.length() / 8) << 24 | dataBytes))
        .put(HexFormat.of().parseHex(moreHeader + data));
    packets.writeBytes(packet.array());
    if (toTarget) {
      sentByInitiator += payload;
    } else {
      sentByTarget += payload;
    }
  }
}
