package dev.platter.virtio;

import static dev.platter.vhost.DriverRing.WRITE;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.linux.Descriptor;
import dev.platter.linux.Peer;
import dev.platter.linux.Poller;
import dev.platter.linux.UnixSocket;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The test is QEMU's side of the IOTLB protocol of vhost-user.rst, answering one miss at a time.
 */
class IommuTest extends AdapterFixture {
  private static final long ACCESS_PLATFORM = 1L << 33;
  private static final long GIB = 1L << 30;

  /** Only these two pages are mapped to other guest addresses than their own. */
  private final Map<Long, Long> mapped = Map.of(GIB, 3 * GIB, GIB + 4096, 2 * GIB);

  private Descriptor channel;

  @BeforeEach
  void goBehindAnIommu() throws IOException {
    int[] pair = Peer.socketPair();
    channel = new Descriptor(pair[0]);
    try (Descriptor far = new Descriptor(pair[1])) {
      frontEnd.set(21, new long[0], far);
    }
    reboot(LINUX | ACCESS_PLATFORM);
  }

  @AfterEach
  void closeChannel() {
    channel.close();
  }

  @Test
  void aBufferIsTranslatedPageByPage() throws IOException {
    nexus.data = random(200);
    Buffer reply = writable(108);
    requests.add(
        List.of(readable(header(FakeNexus.READ)), reply, new Buffer(GIB + 4000, 200, WRITE)));
    answerMissesUntilUsed();

    assertThat(responseIn(reply)).isZero();
    assertThat(ram.read(3 * GIB + 4000, 96)).isEqualTo(Arrays.copyOf(nexus.data, 96));
    assertThat(ram.read(2 * GIB, 104)).isEqualTo(Arrays.copyOfRange(nexus.data, 96, 200));
  }

  @Test
  void aBufferThatIsNotMappedFailsItsRequest() throws IOException {
    Buffer reply = writable(108);
    requests.add(
        List.of(readable(header(FakeNexus.READ)), reply, new Buffer(GIB + 8192, 512, WRITE)));
    answerMissesUntilUsed();

    assertThat(responseIn(reply)).isEqualTo(9);
    assertThat(log.lines()).singleElement().asString().contains("IOMMU");
  }

  /** QEMU answers no miss while it waits for a ring to stop. */
  @Test
  void aRingStopsWhileItWaitsForATranslationAndLosesNothing() throws IOException {
    Buffer reply = send(FakeNexus.NOTHING);
    ByteBuffer miss = nextMiss();
    for (; !needsReply(miss); miss = nextMiss()) {
      answer(miss);
    }
    assertThat(requests.stop()).isZero();
    answer(miss);
    requests.start(0);
    answerMissesUntilUsed();

    assertThat(responseIn(reply)).isZero();
  }

  private void answerMissesUntilUsed() throws IOException {
    while (!requests.hasUsed()) {
      if (new Poller(channel).await(10)) {
        answer(nextMiss());
      }
    }
    requests.take();
  }

  private ByteBuffer nextMiss() throws IOException {
    ByteBuffer miss = ByteBuffer.allocate(44).order(LITTLE_ENDIAN);
    new Poller(channel).await();
    new UnixSocket(channel).receive(miss, new ArrayList<>());
    assertThat(List.of(miss.getInt(0), miss.getInt(8), (int) miss.get(37)))
        .as("request, size and type")
        .containsExactly(1, 32, 1);
    return miss;
  }

  private void answer(ByteBuffer miss) throws IOException {
    long page = miss.getLong(12) & -4096;
    // DriverRing gives a ring's addresses as the front end's.
    long own = page >= Ram.FRONT_END_BASE ? page - Ram.FRONT_END_BASE : page;
    Long guestAddress = own < GIB ? Long.valueOf(own) : mapped.get(page);
    if (guestAddress != null) {
      frontEnd.set(22, page, 4096, Ram.FRONT_END_BASE + guestAddress, 0x0203);
    }
    if (needsReply(miss)) {
      Peer.send(
          channel.number(),
          hex(
              "01000000 05000000 08000000 0%d00000000000000"
                  .formatted(guestAddress == null ? 1 : 0)));
    }
  }

  private static boolean needsReply(ByteBuffer miss) {
    return (miss.getInt(4) & 8) != 0;
  }
}
