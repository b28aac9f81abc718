package dev.platter.scsi.unit;

import dev.platter.model.Model;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The commands of one drive. Dispatch, CDB checks and the list of opcodes derive from it. */
public final class CommandTable {
  private final Model model;
  private final List<Command> commands = new ArrayList<>();
  private final Command[][] byOpcode = new Command[256][0];
  private final List<Command> withheld = new ArrayList<>();

  public CommandTable(Model model) {
    this.model = model;
  }

  /** Declares a command, which the drive has if its model offers it. */
  public void add(
      String name,
      String usage,
      Command.Needs needs,
      Command.Handler handler,
      Command.Trait... traits) {
    Command command = new Command(name, usage, needs, handler, traits);
    add(command, model.offers(command.opcode(), command.serviceAction()));
  }

  /** Declares a command that comes with the drive's ports, whatever its model. */
  public void addForPorts(
      TargetPorts ports,
      String name,
      String usage,
      Command.Handler handler,
      Command.Trait... traits) {
    add(
        new Command(name, usage, Command.Needs.NO_FORMAT_RUNNING, handler, traits),
        ports.isAsymmetric());
  }

  /** Declares a command that a model has by another key than its list of commands. */
  public void addAlways(
      String name,
      String usage,
      Command.Needs needs,
      Command.Handler handler,
      Command.Trait... traits) {
    add(new Command(name, usage, needs, handler, traits), /* isOffered= */ true);
  }

  private void add(Command command, boolean isOffered) {
    int opcode = command.opcode();
    if (!isOffered) {
      withheld.add(command);
      return;
    }
    commands.add(command);
    commands.sort(Comparator.comparingInt(Command::opcode));
    byOpcode[opcode] = commands.stream().filter(c -> c.opcode() == opcode).toArray(Command[]::new);
  }

  public List<Command> all() {
    return List.copyOf(commands);
  }

  /** The drive's commands, and those that Platter has and its model lacks. */
  public List<Command> known() {
    return Stream.concat(commands.stream(), withheld.stream()).toList();
  }

  public boolean isWithheld(int opcode) {
    return withheld.stream().anyMatch(command -> command.opcode() == opcode);
  }

  public boolean hasServiceActions(int opcode) {
    return byOpcode[opcode].length > 0 && byOpcode[opcode][0].hasServiceAction();
  }

  public @Nullable Command find(byte[] cdb) {
    return find(Bytes.u8(cdb, 0), Command.serviceActionIn(cdb));
  }

  /** The service action counts only for an opcode that has them. */
  public @Nullable Command find(int opcode, int serviceAction) {
    for (Command command : byOpcode[opcode]) {
      if (!command.hasServiceAction() || command.serviceAction() == serviceAction) {
        return command;
      }
    }
    return null;
  }

  /** The name of a command, and its blocks if it has any. */
  public String describe(byte[] cdb) {
    Command command = find(cdb);
    if (command == null) {
      return "opcode %02Xh".formatted(cdb[0]);
    }
    CdbLayout layout = CdbLayout.of(cdb);
    return command.has(Command.Trait.HAS_RANGE)
        ? "%s lba %s blocks %s"
            .formatted(command.name(), Long.toUnsignedString(layout.lba(cdb)), layout.count(cdb))
        : command.name();
  }
}
