package dev.platter.virtio;

import static dev.platter.vhost.DriverRing.INDIRECT;
import static dev.platter.vhost.DriverRing.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.linux.Descriptor;
import dev.platter.linux.Peer;
import dev.platter.scsi.Task;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Guest memory that is missing, private or changing costs the requests in it, and no others. */
class GuestMemoryTest extends AdapterFixture {
  private static final long GIB = 1L << 30;
  private static final int FAILURE = 9;

  /** How soon Java reports a bus error depends on how far it has compiled the code. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1200, 30_000})
  void aBufferWithoutAPageFailsItsRequest(int warmUp) throws IOException {
    nexus.data = random(8192);
    Buffer read = readable(header(FakeNexus.READ));
    Buffer write = readable(header(FakeNexus.WRITE));
    Buffer reply = writable(108);
    Buffer in = new Buffer(GIB - 4096, 8192, WRITE);
    Buffer out = new Buffer(GIB - 4096, 8192, 0);
    for (int i = 0; i < warmUp; i++) {
      run(read, reply, in);
      run(write, out, reply);
    }

    ram.truncate(GIB);
    for (List<Buffer> chain :
        List.of(
            List.of(read, reply, in),
            List.of(write, out, reply),
            List.of(new Buffer(GIB, 51, 0), reply),
            List.of(read, reply, new Buffer(GIB, 16, INDIRECT)))) {
      ram.at(reply.address(), 108).put(11, (byte) 0);
      run(chain.toArray(Buffer[]::new));
      assertThat(responseIn(reply)).as("%s", chain).isEqualTo(FAILURE);
      assertStillServes();
    }
    assertThat(log.lines()).hasSize(4).allMatch(line -> line.contains("the host has no page"));
  }

  /** Linux does not look at the length in the used ring, and a reply of zeros means GOOD. */
  @ParameterizedTest
  @ValueSource(longs = {GIB, Ram.SIZE})
  void aRequestWhoseReplyCannotBeWrittenIsNeverReturned(long address) throws IOException {
    ram.truncate(GIB);
    requests.add(List.of(readable(header(FakeNexus.NOTHING)), new Buffer(address, 108, WRITE)));
    requests.add(List.of(new Buffer(address, 32, INDIRECT)));
    assertStillServes();
    assertThat(requests.stop()).isEqualTo(3);
    assertThat(requests.hasUsed()).isFalse();
    assertThat(log.lines()).filteredOn(line -> line.contains("stays unanswered")).hasSize(2);
  }

  @Test
  void aRingWithoutAPageStopsAndSaysSo() throws IOException {
    ram.truncate(0);
    frontEnd.set(18, FrontEnd.pair(2, 1));
    requests.awaitError();
    assertThat(log.lines()).singleElement().asString().contains("queue 2 stopped", "no page");
    ram.truncate(Ram.SIZE);
    reboot(LINUX);
    assertStillServes();
  }

  @Test
  void aBufferInPrivateMemoryFailsAndNamesTheCure() throws IOException {
    try (Descriptor dimm = Peer.memory(65536)) {
      long mapped = Peer.mapPrivately(dimm, 65536);
      frontEnd.set(37, new long[] {0, Ram.SIZE, 65536, mapped, 0}, dimm);
      Buffer reply = writable(108);
      run(readable(header(FakeNexus.WRITE)), new Buffer(Ram.SIZE, 4096, 0), reply);
      Peer.unmap(mapped, 65536);

      assertThat(responseIn(reply)).isEqualTo(FAILURE);
      assertThat(nexus.data).isEmpty();
      assertThat(log.lines()).anyMatch(line -> line.contains("not shared; add share=on"));
      assertStillServes();
    }
  }

  /** No host has a tebibyte of huge pages free. */
  @Test
  void hugePagesNeedNotBeReserved() throws IOException {
    try (Descriptor dimm = Peer.hugePages(1L << 40)) {
      frontEnd.set(37, new long[] {0, Ram.SIZE, 1L << 40, 1L << 45, 0}, dimm);
      assertStillServes();
      assertThat(log.lines()).singleElement().asString().contains("cannot see how QEMU maps");
    }
  }

  @Test
  void everySlotTakesARegion() throws IOException {
    int slots = (int) frontEnd.get(36);
    assertThat(slots).as("QEMU's limit on DIMMs").isGreaterThanOrEqualTo(256);
    ram.share(frontEnd, 0, GIB);
    for (int slot = slots - 2; slot >= 0; slot--) {
      ram.add(frontEnd, GIB + 4096L * slot, GIB + 4096L * (slot + 1));
    }
    nexus.data = random(4096 * (slots - 1));
    Buffer reply = writable(108);
    Buffer all = new Buffer(GIB, nexus.data.length, WRITE);
    run(readable(header(FakeNexus.READ)), reply, all);
    assertThat(contents(all)).isEqualTo(nexus.data);

    ram.remove(frontEnd, GIB + 8192, GIB + 12288);
    run(readable(header(FakeNexus.READ)), reply, all);
    assertThat(responseIn(reply)).isEqualTo(FAILURE);
  }

  @Test
  void aRegionThatIsRemovedAndAddedInPartsLosesNoRequest() throws Exception {
    Buffer reply = send(FakeNexus.HOLD);
    Task task = nexus.held.take();
    ram.remove(frontEnd, 0, Ram.SIZE);
    task.complete(0, new byte[0], 0);
    ram.add(frontEnd, GIB, Ram.SIZE);
    ram.add(frontEnd, 0, GIB);
    requests.take();
    assertThat(responseIn(reply)).isZero();
  }
}
