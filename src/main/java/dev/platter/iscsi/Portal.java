package dev.platter.iscsi;

import dev.platter.input.Checks;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where initiators connect.
 *
 * @param shownAs the address and port that they know it by; empty for its own
 */
public record Portal(SocketAddress address, String shownAs) {
  private static final int USUAL_PORT = 3260;
  private static final Pattern TYPED =
      Pattern.compile("(?:\\[([\\p{XDigit}:.]+)]|([-\\w.]+))(?::(\\d{1,5}))?");

  /** Reads ADDRESS:PORT, where either may be left out. A mistake is an IllegalArgumentException. */
  public static Portal parse(String text) {
    Matcher typed = TYPED.matcher(text.strip().replaceFirst("^:?(?=\\d+$)", "127.0.0.1:"));
    int port =
        !typed.matches()
            ? -1
            : typed.group(3) == null ? USUAL_PORT : Integer.parseInt(typed.group(3));
    Checks.require(
        port >= 0 && port <= 0xFFFF,
        "'" + text + "' is not a portal; write it like 127.0.0.1:3260 or [::1]:3260");
    try {
      return new Portal(
          new InetSocketAddress(
              InetAddress.getByName(Objects.requireNonNullElse(typed.group(1), typed.group(2))),
              port),
          "");
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(
          "cannot find the address of '" + text + "'; write it like 127.0.0.1:3260", e);
    }
  }

  /** Whether other machines may reach it. */
  public boolean isExposed() {
    return address instanceof InetSocketAddress inet && !inet.getAddress().isLoopbackAddress();
  }

  /**
   * As ADDRESS:PORT, for one who has reached this machine at an address; null if it is out of their
   * reach. Only the test guest comes by a Unix socket, and it can come by nothing else.
   */
  @Nullable String seenFrom(SocketAddress reached) {
    if (!(address instanceof InetSocketAddress own)
        || !(reached instanceof InetSocketAddress known)) {
      return address instanceof InetSocketAddress == reached instanceof InetSocketAddress
          ? toString()
          : null;
    }
    if (own.getAddress().isAnyLocalAddress()) {
      // IPv6's wildcard takes both families.
      return own.getAddress() instanceof Inet6Address || known.getAddress() instanceof Inet4Address
          ? spell(new InetSocketAddress(known.getAddress(), own.getPort()))
          : null;
    }
    return isExposed() || known.getAddress().isLoopbackAddress() ? toString() : null;
  }

  static String spell(InetSocketAddress address) {
    return NetUtil.toSocketAddressString(
        NetUtil.toAddressString(address.getAddress()), address.getPort());
  }

  @Override
  public String toString() {
    return shownAs.isEmpty() && address instanceof InetSocketAddress inet ? spell(inet) : shownAs;
  }
}
