package dev.platter.vhost;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Input;
import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.Peer;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** A front end that sends any messages. It may be dropped, but never by an exception. */
public final class MessageFuzzer {
  private static final int MEMORY_BYTES = 1 << 16;

  private MessageFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    int[] ends = Peer.socketPair();
    try (CapturedLog log = new CapturedLog();
        Descriptor memory = Peer.memory(MEMORY_BYTES);
        EventFd event = EventFd.create();
        FrontEnd frontEnd = new FrontEnd(ends[0])) {
      Input input = new Input(bytes);
      // No more than the socket holds, as nobody reads yet.
      for (int sent = 0; sent < 40 && input.hasMore(); sent++) {
        int request = input.next() % 41;
        int kind = input.next();
        byte[] payload = input.next(input.next() % 80);
        ByteBuffer message =
            ByteBuffer.allocate(12 + payload.length).order(ByteOrder.LITTLE_ENDIAN);
        message.putInt(request).putInt(1 + 8 * (kind % 2)).putInt(payload.length).put(payload);
        Descriptor[] passed = new Descriptor[kind / 2 % 3];
        Arrays.fill(passed, kind < 128 ? memory : event.descriptor());
        frontEnd.sendRaw(message.array(), passed);
      }
      frontEnd.sendRaw(new byte[12]);
      VhostServer.adopt(ends[1], new VirtioScsi(List.of())).serve();
      assertThat(log.lines()).noneMatch(line -> line.startsWith("\tat "));
    }
  }
}
