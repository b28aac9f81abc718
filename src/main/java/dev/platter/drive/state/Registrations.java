package dev.platter.drive.state;

import dev.platter.input.Checks;
import java.util.List;
import java.util.Map;

/**
 * The keys of a persistent reservation, and the reservation itself.
 *
 * @param keys by the number of the initiator
 * @param type zero for no reservation
 * @param kept whether they outlast a loss of power (APTPL)
 */
public record Registrations(Map<Integer, Long> keys, int type, int holder, boolean kept) {
  public static final Registrations NONE = new Registrations(Map.of(), 0, 0, false);

  public Registrations {
    keys = Map.copyOf(keys);
    Checks.require(
        keys.size() <= 256 && List.of(0, 1, 3, 5, 6, 7, 8).contains(type),
        "the reservation is out of range");
  }
}
