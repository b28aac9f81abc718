package dev.platter.drive.state;

import dev.platter.image.Added;
import dev.platter.input.Checks;
import java.util.List;
import java.util.Map;

/**
 * The keys of a persistent reservation, and the reservation itself.
 *
 * @param keys by the number of the initiator
 * @param type zero for no reservation
 * @param kept whether they outlast a loss of power (APTPL)
 * @param names by that number, the portal and the port name of each iSCSI initiator
 */
public record Registrations(
    Map<Integer, Long> keys,
    int type,
    int holder,
    boolean kept,
    @Added Map<Integer, String> names) {
  public static final int MAX_KEYS = 256;
  public static final Registrations NONE = new Registrations(Map.of(), 0, 0, false, Map.of());

  public Registrations {
    keys = Map.copyOf(keys);
    names = Map.copyOf(names);
    Checks.require(
        keys.size() <= MAX_KEYS
            && List.of(0, 1, 3, 5, 6, 7, 8).contains(type)
            && keys.keySet().containsAll(names.keySet())
            && names.values().stream().allMatch(name -> name.matches("[1-9]\\d? \\S{1,240}")),
        "the reservation is out of range");
  }
}
