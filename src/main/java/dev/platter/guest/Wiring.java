package dev.platter.guest;

import dev.platter.iscsi.Portal;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The sockets by which a guest reaches its daemon. They need not exist before {@link
 * Guest#connect}.
 *
 * @param socket for vhost-user; null under iSCSI
 * @param portals the Unix socket of each, by the ADDRESS:PORT that the guest knows
 * @param relay the program that joins its standard streams to such a socket
 * @param channel of a {@link GuestChannel}; null for a guest without its platter command
 */
public record Wiring(
    @Nullable Path socket, Map<String, Path> portals, List<String> relay, @Nullable Path channel) {
  /** With the portals if there are any, and else with the socket. */
  public static Wiring of(Path socket, List<Portal> portals, @Nullable Path channel) {
    Map<String, Path> sockets = new LinkedHashMap<>();
    portals.forEach(portal -> sockets.put(portal.toString(), Path.of(portal.address().toString())));
    return new Wiring(portals.isEmpty() ? socket : null, sockets, Relay.command(), channel);
  }
}
