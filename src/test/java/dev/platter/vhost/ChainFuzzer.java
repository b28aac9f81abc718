package dev.platter.vhost;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.linux.Peer;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A guest whose memory, rings included, holds any bytes. It may break its ring and no more. */
public final class ChainFuzzer {
  private static final int MEMORY_BYTES = 4096;
  private static final int RING_SIZE = 4;

  /** The first byte picks the queue and the features; the used ring is at the end. */
  private static final SplitRing.Addresses RING = new SplitRing.Addresses(16, MEMORY_BYTES - 64, 2);

  private static final Nexus ECHO =
      new Nexus() {
        @Override
        public void submit(Task task) {
          ByteBuffer data = ByteBuffer.allocate(MEMORY_BYTES);
          task.dataOut().get(0, data, 0, Math.min(MEMORY_BYTES, task.dataOut().length()));
          task.dataIn().put(0, data, 0, Math.min(MEMORY_BYTES, task.dataIn().length()));
          task.complete(2, new byte[task.cdb()[0] & 0xFF], task.dataIn().length());
        }

        @Override
        public Response manage(Nexus.Function function, int lun, long tag) {
          return Response.COMPLETE;
        }

        @Override
        public void onCapacityChange(Runnable listener) {
          listener.run();
        }
      };

  private ChainFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    ByteBuffer table =
        ByteBuffer.allocate(40)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(0, 1)
            .putLong(16, MEMORY_BYTES);
    Message message =
        new Message(
            Message.SET_MEM_TABLE,
            false,
            table,
            new ArrayList<>(List.of(Peer.memory(MEMORY_BYTES))));
    byte[] content = Arrays.copyOf(bytes, MEMORY_BYTES - 64);
    long features = (content[0] & 0x0E) | ((content[0] & 0x10) == 0 ? 0 : Features.EVENT_IDX);
    try (CapturedLog log = new CapturedLog();
        GuestMemory memory = new GuestMemory()) {
      memory.setTable(message, 0);
      memory.copy(0, ByteBuffer.wrap(content), 0, content.length, true);
      SplitRing ring = new SplitRing(memory, RING, RING_SIZE, features, null);
      Virtqueue queue =
          new Virtqueue(
              (content[1] & 0xFF) % 3, features, ring, (char) 0, null, new TransportLog());
      QueueHandler handler = new VirtioScsi(List.of(ECHO)).attach(queue);
      try {
        for (int poll = 0; poll < RING_SIZE; poll++) {
          queue.beginPoll(true);
          handler.poll();
          queue.endPoll();
        }
      } catch (Virtqueue.BrokenException broken) {
        assertThat(broken).hasMessageMatching("the (driver|available index) .*");
      }
      assertThat(log.lines()).noneMatch(line -> line.startsWith("\tat "));
    }
  }
}
