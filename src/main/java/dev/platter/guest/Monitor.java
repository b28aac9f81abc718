package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;

/** QEMU's monitor, in its machine protocol. QEMU takes single quotes in JSON. */
final class Monitor {
  private static final long POLL_MILLIS = 5;

  private final SocketChannel channel;
  private final BufferedReader replies;

  Monitor(SocketChannel channel) throws IOException {
    this.channel = channel;
    replies = new BufferedReader(Channels.newReader(channel, UTF_8));
    execute("qmp_capabilities", "");
  }

  /** The arguments that make a character device a client of a socket. */
  static String socket(String id, Path path, String more) {
    return "'id': '%s', 'backend': {'type': 'socket', 'data': {'server': false, 'addr': {'type': 'unix', 'data': {'path': %s}}%s}}"
        .formatted(id, text(path.toAbsolutePath().toString()), more);
  }

  static String text(String value) {
    return "\"" + String.valueOf(JsonStringEncoder.getInstance().quoteAsString(value)) + "\"";
  }

  /** Returns the answer, which is one line of JSON. */
  String execute(String command, String arguments) throws IOException {
    Channels.newOutputStream(channel)
        .write(
            ("{'execute': '" + command + "', 'arguments': {" + arguments + "}}").getBytes(UTF_8));
    for (String line = replies.readLine(); line != null; line = replies.readLine()) {
      if (line.startsWith("{\"return\"")) {
        return line;
      }
      if (line.startsWith("{\"error\"")) {
        throw new IOException(
            "QEMU refuses " + command + ": " + line.replaceFirst(".*\"desc\": \"(.*)\".*", "$1"));
      }
    }
    throw new IOException("QEMU has ended");
  }

  /**
   * Waits until the machine is in none of some states, given as a regular expression, and returns
   * the one that it is in.
   */
  String awaitLeaving(String query, String states) throws IOException, InterruptedException {
    while (true) {
      String state = execute(query, "").replaceFirst(".*\"status\": \"([-a-z]*)\".*", "$1");
      if (!state.matches(states)) {
        return state;
      }
      Thread.sleep(POLL_MILLIS);
    }
  }
}
