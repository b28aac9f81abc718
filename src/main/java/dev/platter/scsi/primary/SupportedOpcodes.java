package dev.platter.scsi.primary;

import dev.platter.drive.Drive;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** REPORT SUPPORTED OPERATION CODES, read off the command table. */
final class SupportedOpcodes implements Command.Handler {
  private static final int ALL = 0;
  private static final int BY_OPCODE = 1;
  private static final int BY_SERVICE_ACTION = 2;
  private static final int BY_EITHER = 3;
  private static final int NOT_SUPPORTED = 1;
  private static final int SUPPORTED = 3;

  private final CommandTable table;

  private final Drive drive;

  SupportedOpcodes(CommandTable table, Drive drive) {
    this.drive = drive;
    this.table = table;
  }

  @Override
  public int execute(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    boolean timeouts = Bytes.bit(cdb, 2, 7);
    int option = cdb[2] & 7;
    ByteBuffer reply = option == ALL ? all(timeouts) : one(requested(cdb, option), timeouts);
    return Transfers.reply(task, reply, Bytes.u32(cdb, 6));
  }

  private @Nullable Command requested(byte[] cdb, int option) throws Sense {
    int opcode = Bytes.u8(cdb, 3);
    int serviceAction = Bytes.u16(cdb, 4);
    Command command = table.find(opcode, serviceAction);
    boolean plain = command != null && !command.hasServiceAction();
    if (option > BY_EITHER
        || (option == BY_OPCODE && table.hasServiceActions(opcode))
        || (option == BY_SERVICE_ACTION && plain)) {
      throw Sense.badCdb(2, 2);
    }
    return option == BY_EITHER && plain && serviceAction != 0 ? null : command;
  }

  /** The 32-byte commands are unknown opcodes unless the medium has protection of type 2. */
  private boolean isUsable(Command command) {
    return command.usage.cdbLength() != 32 || drive.state().protection().type() == 2;
  }

  private ByteBuffer all(boolean timeouts) {
    List<Command> commands = table.all().stream().filter(this::isUsable).toList();
    ByteBuffer reply = ByteBuffer.allocate(4 + 20 * commands.size()).position(4);
    for (Command command : commands) {
      reply.put((byte) command.opcode()).put((byte) 0).putShort((short) command.serviceAction());
      reply.putShort((short) ((timeouts ? 2 : 0) | (command.hasServiceAction() ? 1 : 0)));
      reply.putShort((short) command.usage.cdbLength());
      if (timeouts) {
        putTimeouts(reply);
      }
    }
    return reply.putInt(0, reply.position() - 4);
  }

  private ByteBuffer one(@Nullable Command command, boolean timeouts) {
    ByteBuffer reply = ByteBuffer.allocate(48);
    if (command == null || !isUsable(command)) {
      return reply.putShort((short) NOT_SUPPORTED).putShort((short) 0);
    }
    reply.putShort((short) ((timeouts ? 0x80 : 0) | SUPPORTED));
    command.usage.putInto(reply.putShort((short) command.usage.cdbLength()));
    if (timeouts) {
      putTimeouts(reply);
    }
    return reply;
  }

  /** Zero means "not specified": how long a command takes is up to the host. */
  private static void putTimeouts(ByteBuffer reply) {
    reply.putShort((short) 10).putShort((short) 0).putLong(0);
  }
}
