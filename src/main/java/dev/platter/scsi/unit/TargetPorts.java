package dev.platter.scsi.unit;

import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Sense;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The ports by which a drive is reached, and their asymmetric access states (SPC-4, 5.16.2). The
 * iSCSI portals count from 1, and the vhost-user socket follows them. With two portals or more,
 * each port is a group of its own.
 */
public final class TargetPorts {
  /** An asymmetric access state. */
  public enum State {
    OPTIMIZED(0x0),
    NON_OPTIMIZED(0x1),
    STANDBY(0x2),
    UNAVAILABLE(0x3),
    TRANSITIONING(0xF);

    public final int code;

    State(int code) {
      this.code = code;
    }
  }

  /** The state of a group, and the STATUS CODE that says who set it. */
  public record Group(State state, int cause) {}

  private static final int SET_BY_COMMAND = 1;
  private static final int SET_IMPLICITLY = 2;

  /** Diagnostics, and the commands on mode pages, logs and persistent reservations. */
  private static final Set<Integer> IN_STANDBY =
      Set.of(0x15, 0x1A, 0x1C, 0x1D, 0x4C, 0x4D, 0x55, 0x5A, 0x5E, 0x5F);

  /** SPC-4, table 57. */
  private static final Set<Integer> MICROCODE_MODES =
      Set.of(0x04, 0x05, 0x06, 0x07, 0x0D, 0x0E, 0x0F);

  private final String targetName;
  private final int portals;
  private volatile List<Group> groups;
  private volatile boolean restricted;

  public TargetPorts(String targetName, int portals, boolean hasLocalPort) {
    this.targetName = targetName;
    this.portals = portals;
    groups = Collections.nCopies(portals + (hasLocalPort ? 1 : 0), new Group(State.OPTIMIZED, 0));
  }

  /** The vhost-user port alone. */
  public static TargetPorts local() {
    return new TargetPorts("", 0, /* hasLocalPort= */ true);
  }

  /** Its iSCSI name; empty without a portal. */
  public String targetName() {
    return targetName;
  }

  public int portals() {
    return portals;
  }

  public int count() {
    return groups.size();
  }

  public boolean isAsymmetric() {
    return portals > 1;
  }

  /** The RELATIVE TARGET PORT IDENTIFIER, which is also that of its group. */
  public int portOf(NexusId nexus) {
    return nexus.isLocal() ? portals + 1 : nexus.portal();
  }

  public Group group(int port) {
    return groups.get(port - 1);
  }

  /**
   * Tells all but the sender, which is null for a change that no command has made. Needs the
   * exclusive lock.
   */
  public void change(
      Map<Integer, State> states, @Nullable Initiator sender, List<Initiator> initiators) {
    List<Group> next = new ArrayList<>(groups);
    states.forEach(
        (port, state) -> {
          if (group(port).state() != state) {
            next.set(port - 1, new Group(state, sender == null ? SET_IMPLICITLY : SET_BY_COMMAND));
          }
        });
    if (!next.equals(groups)) {
      groups = List.copyOf(next);
      restricted = next.stream().anyMatch(group -> group.state().code >= State.STANDBY.code);
      initiators.stream()
          .filter(other -> other != sender)
          .forEach(other -> other.raise(Condition.ACCESS_STATE_CHANGED));
    }
  }

  /** The state of the port that an initiator uses. */
  public State stateFor(Initiator initiator) {
    return group(portOf(initiator.id())).state();
  }

  /** Why a command cannot run through an initiator's port; null if it can. */
  public @Nullable Sense obstacleTo(byte[] cdb, Initiator initiator) {
    return !restricted || runsIn(stateFor(initiator), cdb) ? null : obstacleFor(initiator);
  }

  /** Why the medium cannot be reached through an initiator's port; null if it can. */
  public @Nullable Sense obstacleFor(Initiator initiator) {
    return switch (stateFor(initiator)) {
      case OPTIMIZED, NON_OPTIMIZED -> null;
      case STANDBY -> new Sense(Condition.PORT_IN_STANDBY);
      case UNAVAILABLE -> new Sense(Condition.PORT_UNAVAILABLE);
      case TRANSITIONING -> new Sense(Condition.ACCESS_STATE_TRANSITION);
    };
  }

  /** The lists of SPC-4, 5.16.2.4.4, 5.16.2.4.5 and 5.16.2.5. */
  private static boolean runsIn(State state, byte[] cdb) {
    int opcode = Bytes.u8(cdb, 0);
    int action = Command.serviceActionIn(cdb);
    return switch (opcode) {
      case 0x03, 0x12, 0xA0 -> true; // REQUEST SENSE, INQUIRY, REPORT LUNS
      case 0xA3 -> action == 0x0A; // REPORT TARGET PORT GROUPS
      case 0xA4 -> action == 0x0A && state != State.TRANSITIONING; // SET TARGET PORT GROUPS
      case 0x3C, 0x9B -> action == 0x0A || action == 0x0B; // READ BUFFER, of the echo buffer
      case 0x3B -> // WRITE BUFFER
          action == 0x0A || (state == State.UNAVAILABLE && MICROCODE_MODES.contains(action));
      default -> state == State.STANDBY && IN_STANDBY.contains(opcode);
    };
  }
}
