package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;

/** QEMU's monitor. */
final class Qmp implements AutoCloseable {
  private final SocketChannel channel;
  private final BufferedReader replies;

  Qmp(Path socket) throws IOException {
    channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
    replies = new BufferedReader(Channels.newReader(channel, UTF_8));
    execute("qmp_capabilities", "");
  }

  static List<String> launchOptions(Path socket) {
    return Workbench.qemuArgs("-qmp", "unix:" + socket + ",server=on,wait=off");
  }

  /** Runs a command that must succeed, and returns its answer. QEMU takes single quotes in JSON. */
  String execute(String command, String arguments) throws IOException {
    channel.write(UTF_8.encode("{'execute': '" + command + "', 'arguments': {" + arguments + "}}"));
    String answer =
        replies
            .lines()
            .filter(line -> line.matches("\\{\"(return|error)\".*"))
            .findFirst()
            .orElse("QEMU has gone");
    assertThat(answer).startsWith("{\"return\"");
    return answer;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
