package dev.platter.scsi.reserve;

import dev.platter.drive.state.Registrations;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.Reservations;
import java.nio.ByteBuffer;
import java.util.SortedMap;
import java.util.TreeMap;

/** PERSISTENT RESERVE IN. */
final class PersistentReserveIn implements Command.Handler {
  static final int ACTIONS = 4;
  private static final int READ_KEYS = 0;
  private static final int READ_RESERVATION = 1;
  private static final int REPORT_CAPABILITIES = 2;
  private static final int RECEIVE_COPY_RESULTS = 0x84;
  private static final int STATUS_BYTES = 24 + TransportIds.MAX_BYTES;

  private final LogicalUnit unit;
  private final Reservations state;

  PersistentReserveIn(LogicalUnit unit) {
    this.unit = unit;
    state = unit.reservations();
  }

  @Override
  public int execute(Task task, Initiator initiator) {
    if (state.hasLegacyHolder()) {
      return Command.conflict(task);
    }
    Registrations now = state.persistent();
    SortedMap<Integer, Long> keys = new TreeMap<>(now.keys());
    ByteBuffer reply = ByteBuffer.allocate(24 + STATUS_BYTES * keys.size());
    int action = task.cdb()[1];
    if (action == REPORT_CAPABILITIES) {
      reply
          .putShort((short) 8)
          .put((byte) (unit.drive().isReadOnly() ? 0x14 : 0x15)); // CRH, ATP_C, PTPL_C
      // SPC-4, table 208: 100b is 011b for a drive whose RECEIVE COPY RESULTS passes too.
      int allowCommands = unit.drive().model().offers(RECEIVE_COPY_RESULTS) ? 4 : 3;
      reply.put((byte) (0x80 | allowCommands << 4 | (now.kept() ? 1 : 0))); // TMV, PTPL_A
      reply.putInt(0xEA010000); // all six types
    } else {
      reply.putInt(state.generation()).putInt(0);
      switch (action) {
        case READ_KEYS -> keys.values().forEach(reply::putLong);
        case READ_RESERVATION -> {
          if (now.type() != 0) {
            reply.putLong(state.isHeldByAll() ? 0 : keys.getOrDefault(now.holder(), 0L));
            reply.putLong((long) now.type() << 16);
          }
        }
        default -> keys.forEach((number, key) -> putStatus(reply, number, key));
      }
      reply.putInt(4, reply.position() - 8);
    }
    return Transfers.reply(task, reply, Bytes.u16(task.cdb(), 7));
  }

  private void putStatus(ByteBuffer reply, int initiator, long key) {
    NexusId id = unit.initiators().idOf(initiator);
    byte[] transportId = TransportIds.of(id, initiator);
    int holding = state.isHeldBy(initiator) ? 0x100 | state.persistent().type() : 0;
    reply
        .putLong(key)
        .putInt(0)
        .putShort((short) holding)
        .putInt(0)
        .putShort((short) unit.ports().portOf(id));
    reply.putInt(transportId.length).put(transportId);
  }
}
