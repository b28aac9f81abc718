package dev.platter.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The guest may send anything on its port. */
@Timeout(60)
class GuestChannelTest {
  @TempDir Path folder;

  @Test
  void noiseIsPassedOverAndAnEndlessLineIsRefused() throws IOException {
    Path socket = folder.resolve("s");
    Closeable channel =
        new GuestChannel(
            socket, (words, input) -> new GuestChannel.Answer(3, words + "\n", "a\nb\n"));
    try (channel;
        SocketChannel guest = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      Channels.newOutputStream(guest)
          .write(
              ("\0\377noise\n\n1 6 \n2 00 " + "0".repeat(10 << 20) + "\n3 610000c3a900 \n")
                  .getBytes(ISO_8859_1));
      guest.shutdownOutput();
      assertThat(new String(Channels.newInputStream(guest).readAllBytes(), UTF_8).lines())
          .containsExactly(
              "1 error platter: the request is garbled; try again",
              "1 exit 2 0",
              "2 error platter: the input is over 4 MiB; shorten it",
              "2 exit 2 0",
              "3 error a",
              "3 error b",
              "3 exit 3 10",
              "[a, , \u00e9]");
    }
  }
}
