package dev.platter.fault;

import dev.platter.input.BlockRange;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.Numbers;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Which commands a rule is about.
 *
 * @param opcodes each as {@code opcode << 16 | service action}, or with {@link #ANY_ACTION}; empty
 *     for all
 * @param serviceAction negative for any
 */
record Match(
    Set<Integer> opcodes, int serviceAction, @Nullable BlockRange blocks, @Nullable Page page) {
  private static final int ANY_ACTION = 0xFFFF;
  private static final int UNMAP = 0x42;

  /** SYNCHRONIZE CACHE, PRE-FETCH and WRITE SAME, for which no blocks means "to the end". */
  private static final Set<Integer> OPEN_ENDED = Set.of(0x35, 0x91, 0x34, 0x90, 0x41, 0x93);

  static Match parse(Fields fields, CommandTable table) {
    BlockRange blocks = null;
    if (fields.has("lba")) {
      String text = fields.text("lba");
      try {
        blocks = BlockRange.parse(text);
      } catch (IllegalArgumentException e) {
        throw new FieldException("lba", String.valueOf(e.getMessage()));
      }
    }
    return new Match(
        fields.has("opcode") ? opcodesOf(fields.text("opcode"), table) : Set.of(),
        (int) fields.number("service-action", 0, 0xFFFF, -1),
        blocks,
        fields.has("page") ? Page.parse(fields.text("page")) : null);
  }

  private static Set<Integer> opcodesOf(String typed, CommandTable table) {
    Long number = Numbers.integer(typed);
    if (number != null && number >= 0 && number <= 0xFF) {
      return Set.of(number.intValue() << 16 | ANY_ACTION);
    }
    String name = Fields.bare(typed).equals("flush") ? "synchronizecache" : Fields.bare(typed);
    Set<Integer> named = new HashSet<>();
    for (Command command : table.known()) {
      String family = command.name().replaceFirst("\\(.*", "");
      if (List.of(Fields.bare(command.name()), Fields.bare(family)).contains(name)) {
        named.add(
            command.opcode() << 16
                | (command.hasServiceAction() ? command.serviceAction() : ANY_ACTION));
      }
    }
    if (named.isEmpty()) {
      throw new FieldException(
          "opcode",
          typed.matches("\\p{XDigit}{2}")
              ? "if that is hex, write 0x" + typed
              : "must be a number such as 0x28, or a name such as read10, read or format-unit");
    }
    return named;
  }

  /** The blocks of a command with a range. */
  static long countOf(byte[] cdb) {
    long count = CdbLayout.of(cdb).count(cdb);
    return count == 0 && OPEN_ENDED.contains(Bytes.u8(cdb, 0)) ? Long.MAX_VALUE : count;
  }

  boolean mayHave(int opcode) {
    return opcodes.isEmpty() || opcodes.stream().anyMatch(each -> each >> 16 == opcode);
  }

  /** The commands of the table that it can match. */
  List<Command> among(List<Command> commands) {
    return commands.stream()
        .filter(
            command ->
                opcodes.isEmpty()
                    || opcodes.contains(command.opcode() << 16 | ANY_ACTION)
                    || opcodes.contains(command.opcode() << 16 | command.serviceAction()))
        .filter(
            command ->
                serviceAction < 0
                    || !command.hasServiceAction()
                    || command.serviceAction() == serviceAction)
        .toList();
  }

  static boolean namesBlocks(Command command) {
    return command.has(Command.Trait.HAS_RANGE) || command.opcode() == UNMAP;
  }

  /** Whether it matches all that another does. */
  boolean covers(Match other) {
    return (opcodes.isEmpty()
            || (!other.opcodes.isEmpty()
                && other.opcodes.stream()
                    .allMatch(
                        each -> opcodes.contains(each) || opcodes.contains(each | ANY_ACTION))))
        && (serviceAction < 0 || serviceAction == other.serviceAction)
        && (page == null || page.equals(other.page))
        && (blocks == null
            || (other.blocks != null
                && blocks.first() <= other.blocks.first()
                && blocks.last() >= other.blocks.last()));
  }

  /** What it matches, in words. */
  String meaning(CommandTable table) {
    List<Command> commands = among(table.known());
    String what;
    if (opcodes.isEmpty()) {
      what = "any command";
    } else if (opcodes.size() == 1) {
      what =
          "opcode %02Xh".formatted(opcodes.iterator().next() >> 16)
              + (commands.size() == 1 ? " " + commands.get(0).name() : "");
    } else {
      what =
          commands.stream()
              .map(command -> command.name().replaceFirst("\\(.*", ""))
              .distinct()
              .collect(Collectors.joining(" or ", "any ", ""));
    }
    return what
        + (serviceAction < 0 ? "" : " with service action %02Xh".formatted(serviceAction))
        + (page == null ? "" : " for " + page.inWords())
        + (blocks == null ? "" : " of " + blocks.inWords());
  }

  boolean test(Task task, @Nullable Command command) {
    byte[] cdb = task.cdb();
    int opcode = Bytes.u8(cdb, 0);
    int action = Command.serviceActionIn(cdb);
    if ((serviceAction >= 0 && serviceAction != action)
        || (page != null && !page.equals(Page.in(cdb)))
        || !(opcodes.isEmpty()
            || opcodes.contains(opcode << 16 | ANY_ACTION)
            || opcodes.contains(opcode << 16 | action))) {
      return false;
    }
    if (blocks == null) {
      return true;
    }
    if (opcode == UNMAP) {
      return unmaps(task, blocks);
    }
    return command != null
        && command.has(Command.Trait.HAS_RANGE)
        && blocks.overlaps(CdbLayout.of(cdb).lba(cdb), countOf(cdb));
  }

  /** The first block of a command with a range that the rule is about. */
  long firstBlockOf(byte[] cdb) {
    return Math.max(CdbLayout.of(cdb).lba(cdb), blocks == null ? 0 : blocks.first());
  }

  private static boolean unmaps(Task task, BlockRange blocks) {
    ByteBuffer list =
        ByteBuffer.allocate(Math.min(task.dataOut().length(), Bytes.u16(task.cdb(), 7)));
    task.dataOut().get(0, list, 0, list.capacity());
    for (int at = 8; at + 16 <= list.capacity(); at += 16) {
      if (blocks.overlaps(list.getLong(at), Integer.toUnsignedLong(list.getInt(at + 8)))) {
        return true;
      }
    }
    return false;
  }
}
