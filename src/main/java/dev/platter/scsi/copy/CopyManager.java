package dev.platter.scsi.copy;

import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Starts copies, and remembers how each initiator's have fared. */
final class CopyManager {
  /** As many as the operating parameters can state. */
  private static final int MAX_RUNNING = 255;

  private final CopyDevice own;
  private final Supplier<? extends List<? extends CopyDevice>> neighbours;
  private final Map<Initiator, Map<Integer, CopyOperation>> byListId = new WeakHashMap<>();

  CopyManager(CopyDevice own, Supplier<? extends List<? extends CopyDevice>> neighbours) {
    this.own = own;
    this.neighbours = neighbours;
  }

  int copy(Task task, Initiator initiator) throws Sense {
    long length = Bytes.u32(task.cdb(), 10);
    if (length == 0) {
      return 0;
    }
    CopyList list = CopyList.of(task, length);
    CopyOperation operation = new CopyOperation(initiator, list, own, this::find);
    if (list.keepsStatus()) {
      CopyOperation earlier = operationsOf(initiator).get(list.id());
      if (earlier != null && earlier.isRunning()) {
        throw new Sense(Condition.OPERATION_IN_PROGRESS).inParameters(0);
      }
      operationsOf(initiator).put(list.id(), operation);
    }
    int moved = (int) Math.min(length, task.dataOut().length());
    return own.unit()
        .slowCommands()
        .inSteps(operation.watched(task), () -> operation.step() ? moved : Command.HELD);
  }

  /** The status of a copy that has ended is given once. */
  int status(Task task, Initiator initiator) throws Sense {
    CopyOperation operation = operationsOf(initiator).get(Bytes.u8(task.cdb(), 2));
    if (operation == null || !operation.hasStatus()) {
      throw Sense.badCdb(2);
    }
    if (!operation.isRunning()) {
      operation.discardStatus();
    }
    return Transfers.reply(task, operation.status(), Bytes.u32(task.cdb(), 10));
  }

  /** SPC-4, 6.23. They are kept until they have been sent whole, or asked for with no room. */
  int failureDetails(Task task, Initiator initiator) throws Sense {
    CopyOperation operation = operationsOf(initiator).get(Bytes.u8(task.cdb(), 2));
    if (operation == null || operation.isRunning()) {
      throw Sense.badCdb(2);
    }
    ByteBuffer details = operation.failureDetails();
    int moved = Transfers.reply(task, details, Bytes.u32(task.cdb(), 10));
    if (moved == 0 || moved == details.position()) {
      operation.discardFailureDetails();
    }
    return moved;
  }

  int parameters(Task task, Initiator initiator) {
    ByteBuffer reply = ByteBuffer.allocate(46).putInt(42).putInt(0x01000000); // SNLID
    reply
        .putShort((short) CopyList.MAX_DEVICES)
        .putShort((short) CopyList.MAX_SEGMENTS)
        .putInt(CopyList.MAX_DESCRIPTOR_BYTES);
    reply.position(34).putShort((short) MAX_RUNNING).put((byte) MAX_RUNNING);
    reply
        .position(43)
        .put((byte) 2)
        .put((byte) CopyList.BLOCK_TO_BLOCK)
        .put((byte) CopyList.IDENTIFICATION);
    return Transfers.reply(task, reply, Bytes.u32(task.cdb(), 10));
  }

  /** A reset or the loss of the nexus discards them. */
  private Map<Integer, CopyOperation> operationsOf(Initiator initiator) {
    Map<Integer, CopyOperation> operations =
        byListId.computeIfAbsent(initiator, unused -> new HashMap<>());
    operations
        .values()
        .removeIf(operation -> operation.isSpent() || operation.resets != initiator.resets());
    return operations;
  }

  /** Null unless one drive has the name. */
  private @Nullable CopyDevice find(String name) {
    Predicate<CopyDevice> hasIt =
        device -> HexFormat.of().formatHex(device.unit().drive().worldWideName()).equals(name);
    List<CopyDevice> named =
        neighbours.get().stream().filter(hasIt).map(CopyDevice.class::cast).toList();
    return named.size() > 1 ? null : hasIt.test(own) ? own : named.stream().findAny().orElse(null);
  }
}
