package dev.platter.simulator.expected;

import java.util.ArrayList;
import java.util.List;

/** The commands that have no status yet, and which of them may run. */
public final class ExpectedTasks {
  /** The task attributes of SAM-5. */
  public enum Attribute {
    SIMPLE,
    ORDERED,
    HEAD_OF_QUEUE
  }

  /**
   * A command. A flush has no blocks.
   *
   * @param zone that of its blocks if it has a write pointer; else negative
   */
  public record Command(
      int initiator, int tag, Attribute attribute, boolean writes, int lba, int end, int zone) {
    private boolean meets(Command other) {
      return (writes || other.writes)
          && ((zone >= 0 && zone == other.zone) || (lba < other.end && other.lba < end));
    }
  }

  private final List<Command> commands = new ArrayList<>();

  public List<Command> all() {
    return List.copyOf(commands);
  }

  public void add(Command command) {
    commands.add(command);
  }

  public void remove(Command command) {
    commands.remove(command);
  }

  /** Once it has its data. */
  public boolean mayRun(Command command) {
    List<Command> earlier = commands.subList(0, commands.indexOf(command));
    return switch (command.attribute) {
      case HEAD_OF_QUEUE -> true;
      case ORDERED -> earlier.isEmpty();
      case SIMPLE ->
          earlier.stream()
              .allMatch(
                  other ->
                      other.attribute == Attribute.SIMPLE
                          && !(other.initiator == command.initiator && other.meets(command)));
    };
  }
}
