package dev.platter.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.linux.Descriptor;
import dev.platter.linux.MappedFile;
import dev.platter.linux.Peer;
import dev.platter.scsi.Task;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of commands when the VM pauses, reboots, changes its memory or goes away. */
class LifeCycleTest extends AdapterFixture {
  private static final byte[] NO_SENSE = {};

  @Test
  void heldCommandEndsLaterWithoutBlockingOthers() throws Exception {
    Buffer reply = send(FakeNexus.HOLD);
    assertStillServes();
    nexus.held.take().complete(2, hex("70"), 0);
    assertThat(requests.take().head()).isZero();
    assertThat(contents(reply)).startsWith(hex("01000000 00000000 0000 02 00 70"));
  }

  @Test
  void commandThatEndsInAPauseIsDeliveredOnResume() throws Exception {
    Buffer reply = send(FakeNexus.HOLD);
    Task task = nexus.held.take();
    assertThat(requests.stop()).isEqualTo(1);
    task.complete(0, NO_SENSE, 0);
    assertThat(requests.hasUsed()).isFalse();
    assertThat(responseIn(reply)).isEqualTo(-1);

    frontEnd.set(2, LINUX);
    ram.share(frontEnd, 0, Ram.SIZE);
    requests.start(1);
    assertThat(requests.take().head()).isZero();
    assertThat(responseIn(reply)).isZero();
    assertStillServes();
  }

  @Test
  void startFindsCommandsThatWereNeverKicked() throws IOException {
    int base = requests.stop();
    Buffer reply = send(FakeNexus.NOTHING);
    requests.start(base);
    requests.take();
    assertThat(responseIn(reply)).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"reset", "reset without RESET_DEVICE", "reconnect"})
  void aHeldCommandBecomesAnOrphanThatItsTargetHearsOf(String how) throws Exception {
    Buffer reply = send(FakeNexus.HOLD);
    Task task = nexus.held.take();
    DriverRing old = requests;
    switch (how) {
      case "reset" -> reboot(FrontEnd.FEATURES);
      case "reconnect" -> {
        frontEnd.close();
        connect();
      }
      default -> {
        requests.stop();
        boot(LINUX);
      }
    }
    assertStillServes();
    assertThat(task.isOrphan()).isTrue();
    assertThat(nexus.orphanSearches).hasValue(1);
    task.complete(0, NO_SENSE, 0);
    assertStillServes();
    requests.stop();
    assertThat(requests.hasUsed()).isFalse();
    assertThat(old.hasUsed()).isFalse();
    assertThat(responseIn(reply)).isEqualTo(-1);
    assertThat(nexus.managed).isEmpty();
  }

  @Test
  void afterALostConnectionOnlyTheCommandsInFlightRunAgain() throws Exception {
    requests.stop();
    FrontEnd first = frontEnd;
    try (Descriptor region = first.getInflight()) {
      first.setInflight(region, first);
      boot(LINUX);
      Buffer reply = send(FakeNexus.HOLD);
      nexus.held.take();
      assertStillServes();
      first.close();

      frontEnd = FrontEnd.connect(folder.resolve("s"));
      frontEnd.setInflight(region, first);
      frontEnd.set(2, LINUX);
      ram.share(frontEnd, 0, Ram.SIZE);
      requests.restartOn(frontEnd);
      nexus.held.take().complete(0, NO_SENSE, 0);
      assertThat(requests.take().head()).isZero();
      assertThat(responseIn(reply)).isZero();
      assertStillServes();
      assertThat(requests.stop()).isEqualTo(3);
    }
  }

  @Test
  void commandsInFlightRunAgainInTheOrderThatTheyCame() throws Exception {
    requests.stop();
    FrontEnd first = frontEnd;
    try (Descriptor region = first.getInflight()) {
      first.setInflight(region, first);
      boot(LINUX);
      // The descriptors wrap round among the held commands, whose heads are 124, 126, 0 and 2.
      for (int i = 0; i < 62; i++) {
        assertStillServes();
      }
      for (int tag = 0; tag < 4; tag++) {
        byte[] header = header(FakeNexus.HOLD);
        header[20] = (byte) tag;
        requests.add(List.of(readable(header), writable(108)));
        nexus.held.take();
      }
      for (int crash = 0; crash < 2; crash++) {
        frontEnd.close();
        frontEnd = FrontEnd.connect(folder.resolve("s"));
        frontEnd.setInflight(region, first);
        frontEnd.set(2, LINUX);
        ram.share(frontEnd, 0, Ram.SIZE);
        requests.restartOn(frontEnd);
        for (int tag = 0; tag < 4; tag++) {
          assertThat(nexus.held.take().cdb()[1]).isEqualTo((byte) tag);
        }
      }
    }
  }

  /** QEMU keeps the region while the daemon is upgraded. It had 192 bytes for each ring of 128. */
  @Test
  void takesOverTheInflightRegionOfAnEarlierRelease() throws Exception {
    requests.stop();
    Buffer reply = send(FakeNexus.NOTHING);
    try (Descriptor file = Peer.memory(3 * 192);
        MappedFile region = MappedFile.map(file)) {
      region.window(2 * 192, 192).putShort(0, (short) 1).put(4, (byte) 1);
      frontEnd.set(34);
      frontEnd.set(32, new long[] {3 * 192, 0, 3 | 128 << 16}, file);
      requests.restartOn(frontEnd);
      assertThat(requests.take().head()).isZero();
      assertThat(responseIn(reply)).isZero();
      assertStillServes();
    }
  }

  /** What QEMU sends for calc_dirty_rate -b. It aborts if the back end hangs up. */
  @Test
  void aDirtyLogThatIsStartedAndStoppedDisturbsNothing() throws Exception {
    Buffer reply = send(FakeNexus.HOLD);
    Task task = nexus.held.take();
    frontEnd.set(6, 0x7000);
    frontEnd.set(2, LINUX | 1L << 26);
    requests.sendAddresses(1);
    ram.share(frontEnd, 0, Ram.SIZE);
    frontEnd.set(2, LINUX);
    requests.sendAddresses(0);
    task.complete(0, NO_SENSE, 0);
    requests.take();
    assertThat(responseIn(reply)).isZero();
  }

  @Test
  void memoryTableChangesUnderLoad() throws Exception {
    Buffer held = send(FakeNexus.HOLD);
    Task task = nexus.held.take();
    nexus.data = random(1 << 16);
    for (int round = 1; round <= 10; round++) {
      Buffer in = writable(1 << 16);
      requests.add(List.of(readable(header(FakeNexus.READ)), writable(108), in));
      ram.share(frontEnd, 0, in.address() + round, Ram.SIZE);
      requests.take();
      assertThat(contents(in)).isEqualTo(nexus.data);
    }
    task.complete(0, NO_SENSE, 0);
    requests.take();
    assertThat(responseIn(held)).isZero();
  }

  @Test
  void heldCommandThatLosesItsMemoryIsNeverReturned() throws Exception {
    Buffer reply = new Buffer(6L << 30, 108, DriverRing.WRITE);
    requests.add(List.of(readable(header(FakeNexus.HOLD)), reply));
    Task task = nexus.held.take();
    ram.share(frontEnd, 0, 1L << 30);
    task.complete(0, NO_SENSE, 0);
    assertStillServes();
    assertThat(requests.stop()).isEqualTo(2);
    assertThat(requests.hasUsed()).isFalse();
  }
}
