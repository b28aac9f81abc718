package dev.platter.virtio;

import static dev.platter.vhost.DriverRing.INDIRECT;
import static dev.platter.vhost.DriverRing.NEXT;
import static dev.platter.vhost.DriverRing.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Task;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestQueueTest extends AdapterFixture {
  private static List<Buffer> split(Buffer whole, int step) {
    List<Buffer> parts = new ArrayList<>();
    for (int at = 0; at < whole.length(); at += step) {
      parts.add(
          new Buffer(whole.address() + at, Math.min(step, whole.length() - at), whole.flags()));
    }
    return parts;
  }

  @Test
  void decodesTheHeader() throws Exception {
    byte[] header = header(FakeNexus.HOLD);
    header[2] = 0x41;
    header[3] = 0x02;
    header[50] = 0x7e;
    requests.add(List.of(readable(header), writable(108)));
    Task task = nexus.held.take();
    assertThat(task.lun()).isEqualTo(0x102);
    assertThat(task.tag()).isEqualTo(0x1122334455667788L);
    assertThat(task.cdb()).isEqualTo(Arrays.copyOfRange(header, 19, 51));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 50, 109, 4096})
  void readsWithAnySplit(int step) throws IOException {
    nexus.data = random(500);
    Buffer in = writable(108 + 512);
    List<Buffer> chain = split(readable(header(FakeNexus.READ)), step);
    chain.add(writable(0));
    chain.addAll(split(in, step));
    assertThat(run(requests.indirect(chain))).isEqualTo(608);
    assertThat(contents(in)).startsWith(hex("00000000 0c000000 0000 00 00"));
    assertThat(ram.read(in.address() + 108, 500)).isEqualTo(nexus.data);
    assertThat(ram.read(in.address() + 608, 1)).containsExactly(-1);
  }

  @Test
  void writesThirtyTwoMebibytesInPages() throws IOException {
    byte[] data = random(32 << 20);
    List<Buffer> chain = split(readable(data), 4096);
    chain.add(writable(108));
    assertThat(run(readable(header(FakeNexus.WRITE)), requests.indirect(chain))).isEqualTo(108);
    assertThat(Arrays.mismatch(nexus.data, data)).isEqualTo(-1);
  }

  @ParameterizedTest
  @ValueSource(longs = {1L << 30, 2L << 30, 4L << 30, 5L << 30, 7L << 30})
  void buffersCrossWindowsAndRegions(long boundary) throws IOException {
    ram.share(frontEnd, 0, 5L << 30, Ram.SIZE);
    byte[] data = random(3000);
    nexus.data = data;
    run(readable(header(FakeNexus.READ)), writable(108), new Buffer(boundary - 999, 3000, WRITE));
    assertThat(ram.read(boundary - 999, 3000)).isEqualTo(data);
    run(readable(header(FakeNexus.WRITE)), new Buffer(boundary - 999, 2000, 0), writable(108));
    assertThat(nexus.data).isEqualTo(Arrays.copyOf(data, 2000));
  }

  @Test
  void returnsStatusAndCutsSenseToItsField() throws IOException {
    nexus.data = random(120);
    Buffer reply = writable(112);
    run(readable(header(FakeNexus.CHECK)), reply);
    assertThat(contents(reply)).startsWith(hex("60000000 04000000 0000 02 00"));
    assertThat(ram.read(reply.address() + 12, 96)).isEqualTo(Arrays.copyOf(nexus.data, 96));
    assertThat(contents(reply)).endsWith(hex("ffffffff"));
  }

  @ParameterizedTest
  @CsvSource({"1, 2, 3", "1, 255, 3", "0, 0, 3", "19, 2, 1", "19, 5, 9", "19, 6, 9", "19, 7, 9"})
  void reportsBadTargetOverrunAndFailure(int at, int value, int response) throws IOException {
    nexus.data = random(1);
    byte[] header = header(FakeNexus.NOTHING);
    header[at] = (byte) value;
    Buffer reply = writable(108);
    run(readable(header), reply);
    assertThat(responseIn(reply)).isEqualTo(response);
    assertStillServes();
  }

  @Test
  void malformedChainsFailOneByOne() throws IOException {
    Buffer header = readable(header(FakeNexus.NOTHING));
    Buffer reply = writable(108);
    List<List<Buffer>> chains =
        List.of(
            List.of(readable(new byte[50]), reply),
            List.of(header, new Buffer(reply.address(), 107, WRITE)),
            List.of(header, readable(new byte[1]), reply, writable(1)),
            List.of(reply, header),
            List.of(header, new Buffer(Ram.SIZE - 1, 2, 0), reply),
            List.of(header, reply, new Buffer(-1, 2, WRITE)),
            List.of(header, reply, new Buffer(0, -1, WRITE)),
            List.of(header, new Buffer(reply.address(), 108, WRITE | NEXT)),
            List.of(header, reply, new Buffer(0, 17, INDIRECT)),
            List.of(header, reply, new Buffer(0, 0, INDIRECT)),
            List.of(header, reply, new Buffer(0, 1 << 30, INDIRECT)),
            List.of(header, reply, new Buffer(Ram.SIZE, 16, INDIRECT)),
            List.of(header, reply, requests.indirect(List.of(requests.indirect(List.of(reply))))));
    for (List<Buffer> chain : chains) {
      ram.at(reply.address(), 108).put(11, (byte) 0);
      run(chain.toArray(Buffer[]::new));
      assertThat(responseIn(reply)).as("%s", chain).isEqualTo(9);
      assertStillServes();
    }
    assertThat(run(header)).isZero();
    assertThat(log.lines()).isNotEmpty().hasSizeLessThan(chains.size());
  }

  @ParameterizedTest
  @CsvSource({"128, 1", "0, 129"})
  void corruptRingStopsUntilReset(int head, int step) throws IOException {
    requests.offer(head, step);
    requests.awaitError();
    assertThat(log.lines()).singleElement().asString().contains("queue 2 stopped");
    reboot(LINUX);
    assertStillServes();
  }

  @ParameterizedTest
  @ValueSource(longs = {FrontEnd.FEATURES, LINUX})
  void losesNoNotificationWhileIndexesWrap(long features) throws IOException {
    reboot(features);
    List<Buffer> chain = List.of(readable(header(FakeNexus.NOTHING)), writable(108));
    for (int batch = 0; batch < 2100; batch++) {
      int[] heads = new int[32];
      Arrays.setAll(heads, i -> requests.add(chain));
      for (int head : heads) {
        assertThat(requests.take().head()).isEqualTo(head);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {FrontEnd.FEATURES, LINUX})
  void honoursInterruptSuppression(long features) throws IOException {
    reboot(features);
    requests.interrupts();
    requests.suppressInterrupts();
    send(FakeNexus.NOTHING);
    while (!requests.hasUsed()) {
      Thread.onSpinWait();
    }
    requests.stop();
    assertThat(requests.interrupts()).isZero();
  }

  @Test
  void servesSeveralQueues() throws IOException {
    DriverRing last = startRing(255);
    last.add(List.of(readable(header(FakeNexus.NOTHING)), writable(108)));
    assertStillServes();
    assertThat(last.take().length()).isEqualTo(108);
  }

  /** Virtio 1.2, 5.6.6.1. */
  @ParameterizedTest
  @CsvSource({"0, SIMPLE", "1, ORDERED", "2, HEAD_OF_QUEUE", "3, INVALID", "255, INVALID"})
  void aCommandHasItsAttribute(int code, Task.Attribute attribute) throws InterruptedException {
    byte[] header = header(FakeNexus.HOLD);
    header[16] = (byte) code;
    requests.add(List.of(readable(header), writable(108)));

    assertThat(nexus.held.take().attribute()).isEqualTo(attribute);
  }
}
