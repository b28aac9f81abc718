package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.vhost.DriverRing;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The task attributes of virtio-scsi, over a real ring and with a real drive. */
@Timeout(60)
class RingOrderTest {
  private static final int SIMPLE = 0;
  private static final int ORDERED = 1;
  private static final int HEAD = 2;
  private static final int ACA = 3;

  @TempDir Path folder;

  private Ram ram;
  private DriverRing ring;

  @Test
  void anOrderedFlushWaitsForAHeldCommandAndOnlyTheHeadOfTheQueuePassesIt() throws Exception {
    try (TestDrive drive = TestDrive.create(folder, "generic", 1 << 20);
        Ram memory = new Ram();
        FrontEnd frontEnd = FrontEnd.connect(drive.socket())) {
      ram = memory;
      frontEnd.set(16, frontEnd.get(15));
      frontEnd.set(2, FrontEnd.FEATURES);
      ram.share(frontEnd, 0, Ram.SIZE);
      try (DriverRing requests = new DriverRing(frontEnd, ram, 2, FrontEnd.FEATURES)) {
        ring = requests;
        ring.start(0);
        send(0x00, SIMPLE, ram.allocate(108));
        ring.take();
        int rule = drive.addFault(Map.of("opcode", "0x2f", "hold", "true"));
        long reply = ram.allocate(108);

        int held = send(0x2F, SIMPLE, ram.allocate(108));
        int flush = send(0x35, ORDERED, ram.allocate(108));
        int later = send(0x00, SIMPLE, ram.allocate(108));
        int first = send(0x00, HEAD, ram.allocate(108));
        int refused = send(0x00, ACA, reply);

        assertThat(List.of(ring.take().head(), ring.take().head())).containsExactly(first, refused);
        byte[] sense = ram.read(reply + 12, 14);
        assertThat(new byte[] {sense[2], sense[12], sense[13]}).containsExactly(0x05, 0x49, 0x00);
        drive.release(rule);
        assertThat(List.of(ring.take().head(), ring.take().head(), ring.take().head()))
            .containsExactly(held, flush, later);
      }
    }
  }

  private int send(int opcode, int attribute, long reply) {
    byte[] header = new byte[51];
    header[0] = 1;
    header[16] = (byte) attribute;
    header[19] = (byte) opcode;
    return ring.add(
        List.of(
            new DriverRing.Buffer(ram.store(header), 51, 0),
            new DriverRing.Buffer(reply, 108, DriverRing.WRITE)));
  }
}
